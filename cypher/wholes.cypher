// Which series hold a series, at any depth?
// $series (TimeSeries): a TimeSeries' uid
MATCH (:KgNode {uid: $series})<-[:HAS_SERIES*0..]-(part)
WITH DISTINCT part
MATCH (whole)-[holds:HAS_SERIES]->(part)
RETURN part.caption AS part, holds.role AS role, whole.caption AS whole, whole.mRID AS mRID,
       whole.uid AS uid, [whole, holds, part] AS graph
ORDER BY part, role, whole, uid
