// Which series does a series hold, at any depth?
// $series (TimeSeries): a TimeSeries' uid
MATCH (:KgNode {uid: $series})-[:HAS_SERIES*0..]->(whole)
WITH DISTINCT whole
MATCH (whole)-[holds:HAS_SERIES]->(part)
RETURN whole.caption AS whole, holds.role AS role, part.caption AS part, part.mRID AS mRID,
       part.uid AS uid, [whole, holds, part] AS graph
ORDER BY whole, role, part, uid
