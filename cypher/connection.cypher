// How are two objects connected? One shortest way, without files and shared qualifiers.
// $from (KgNode): an object's uid
// $to (KgNode): an object's uid
MATCH (a:KgNode {uid: $from}), (b:KgNode {uid: $to})
WHERE a <> b
MATCH path = shortestPath(
  (a)-[:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|REFERS_TO|IN_DOCUMENT|SENT_BY|SENT_TO|RUN_OF
       |FOR_PRODUCT|TRADES|PLANNED_AS|TRIGGERED_BY|SUPERSEDES|ON_TIMELINE|PLAYS|HAS_ROLE
       |PRODUCED_BY|SAME_AS|INVOLVES|FOR_RESOURCE|RELATED_TO*]-(b))
UNWIND range(1, length(path)) AS step
WITH step, relationships(path)[step - 1] AS r
RETURN step, startNode(r).caption AS from, type(r) AS relationship, r.role AS role,
       endNode(r).caption AS to, [startNode(r), r, endNode(r)] AS graph
ORDER BY step
