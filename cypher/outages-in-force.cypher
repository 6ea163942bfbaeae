// Which outages are in force in an area at a time?
// $area: a Domain's uid
// $at: a time
// $asOf: a time after which documents are left out, or null for none
MATCH inArea = (:KgNode {uid: $area})<-[:IN_DOMAIN]-()<-[:IN_DOCUMENT*0..1]-(series:TimeSeries),
      held = (series)-[:IN_DOCUMENT]->(document)
WHERE (document.element STARTS WITH 'Unavailability'
       OR document.type IN ['A53', 'A54', 'A76', 'A77', 'A78', 'A79', 'A80'])
  AND coalesce(series.start, document.start) <= $at < coalesce(series.end, document.end)
  AND document.knownAt <= coalesce($asOf, document.knownAt)
  AND NOT coalesce(document.docStatus IN ['A09', 'A13'], false)
  AND NOT coalesce(toLower(series.cancelledTS) IN ['a01', 'true'], false)
  AND NOT EXISTS {  // a later revision, or a later download of this one
    MATCH (later:MarketDocument {documentKey: document.documentKey})
    WHERE later.revisionRank >= document.revisionRank AND later.knownAt <= coalesce($asOf, later.knownAt)
      AND [later.revisionRank, later.knownAt, later.uid]
          > [document.revisionRank, document.knownAt, document.uid]
  }
WITH series, document, collect([inArea, held]) AS graph
RETURN series.caption AS outage, document.mRID AS mRID, document.revisionNumber AS revision,
       series.start AS start, series.end AS end,
       head(COLLECT {
         MATCH (series)-[:HAS_PERIOD]->(period) WHERE period.start <= $at < period.end
         UNWIND range(0, size(period.`quantity.values`) - 1) AS i
         WITH period, i, datetime({datetime: period.start, timezone: period.timeZone})
              + duration(period.resolution) * (period.`quantity.positions`[i] - 1) AS since
         WHERE since <= $at
         RETURN period.`quantity.values`[i] ORDER BY since DESC
       }) AS quantity, graph
ORDER BY start, outage
