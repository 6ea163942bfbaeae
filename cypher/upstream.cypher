// What does an object rest on?
// $object: an object's uid
MATCH path = (:KgNode {uid: $object})
             -[:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|REFERS_TO
               |IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT*0..]->(n)
WITH n, min(length(path)) AS depth  // lets Neo4j visit each node once
OPTIONAL MATCH (n)-[place:IN_SET]->(file)
RETURN depth, n.uid AS uid, n.mRID AS mRID, n.caption AS name, file.name AS file, place.line AS line,
       [n, [(n)-[r:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|REFERS_TO
                |IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT]->() | r]] AS graph
ORDER BY depth, name, uid
