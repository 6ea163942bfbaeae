// What rests on an object?
// $object: an object's uid
MATCH (root:KgNode {uid: $object})
CALL (root) {
  RETURN root AS start, 0 AS offset
  UNION  // what a file, a Timeline, a planned market or a market holds
  MATCH (root)<-[r:IN_SET|ALSO_IN_SET|ON_TIMELINE|PLANNED_AS]-(start:IdentifiedObject)
  WHERE r.mentioned IS NULL AND NOT start:OrganisationRole
  RETURN start, 1 AS offset
  UNION
  MATCH (root)-[:TRADES]->(start)
  RETURN start, 1 AS offset
  UNION  // what was sent in a role, or in an organisation's roles
  MATCH (root)-[:HAS_ROLE*0..1]->(role:MarketRole)<-[:PLAYS]-()<-[sent:SENT_BY]-(start)
  WHERE sent.role = role.type
  RETURN start, 1 AS offset
}
CALL (start) {
  MATCH path = (start)<-[:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|REFERS_TO
                         |IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT*0..]-(n)
  RETURN n, min(length(path)) AS steps  // lets Neo4j visit each node once
}
WITH n, min(offset + steps) AS depth
OPTIONAL MATCH (n)-[place:IN_SET]->(file)
RETURN depth, n.uid AS uid, n.mRID AS mRID, n.caption AS name, file.name AS file, place.line AS line,
       n AS graph
ORDER BY depth, name, uid
