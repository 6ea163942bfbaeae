// Which runs has a planned market had, and which is the official one?
// $plannedMarket (PlannedMarket, optional): a PlannedMarket's uid, or null for all that were rerun
MATCH (planned:PlannedMarket:KgNode)
WHERE planned.uid = $plannedMarket
   OR $plannedMarket IS NULL AND COUNT { (planned)<-[:PLANNED_AS]-() } > 1
MATCH path = (planned)<-[:PLANNED_AS]-(run)
RETURN planned.caption AS plannedMarket, run.caption AS run, run.mRID AS mRID,
       run.marketApprovedStatus AS approved, run.marketApprovalTime AS approvedAt,
       coalesce(run.isOfficial, false) AS official,
       [path, [(run)-[r:SUPERSEDES]->() | r]] AS graph
ORDER BY plannedMarket, approvedAt, run
