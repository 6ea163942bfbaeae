// What does an object rest on?
// $object (KgNode): an object's uid
MATCH (root:KgNode {uid: $object})
CALL (root) {
  RETURN root AS start, 0 AS offset
  UNION  // what a file, a Timeline or a planned market holds
  MATCH (root)-[:SAME_AS*0..]-()<-[r:IN_SET|ALSO_IN_SET|ON_TIMELINE|PLANNED_AS]-(start:IdentifiedObject)
  WHERE r.mentioned IS NULL AND NOT start:OrganisationRole
  RETURN start, 1 AS offset
}
CALL (start) {
  MATCH path = (start)-[:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|READ|PRODUCED_BY|REFERS_TO
                        |IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT*0..]->(n)
  WHERE all(r IN relationships(path) WHERE r.indirect IS NULL)
  RETURN n, min(length(path)) AS steps  // lets Neo4j visit each node once
}
WITH n, min(offset + steps) AS depth

// An earlier version of a declared object goes by the object's uid, unless a later one shows too.
WITH n, depth, coalesce(head([(n)-[:VERSION_OF]->(o) | o]), n) AS object
ORDER BY depth > 0, n:ObjectVersion, n.knownFrom DESC, n.uid DESC
WITH object, collect([n, depth]) AS versions
UNWIND versions AS pair
WITH object, pair[0] AS n, pair[1] AS depth, pair = versions[0] AS latest
WITH *, head(
  [(n)-[:CURRENT_VERSION*0..1]->(v {restated: true})-[at:IN_SET]->(file) WHERE (v)-[:HAS_VALUES]->()
   | [file.name, at.line]] + [(object)-[at:IN_SET]->(file) | [file.name, at.line]]) AS place
RETURN depth, CASE WHEN latest THEN object.uid
              ELSE coalesce(head([(n)-[:CURRENT_VERSION]->(v) | v.uid]), n.uid) END AS uid,
       coalesce(object.mRID, object.formerId) AS mRID, object.caption AS name, place[0] AS file,
       place[1] AS line,
       [n, [(n)-[r:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|READ|PRODUCED_BY|REFERS_TO
                |IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT]->() WHERE r.indirect IS NULL | r]] AS graph
ORDER BY depth, name, uid
