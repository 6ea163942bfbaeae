// Which references point at something that is not loaded?
MATCH path = (referrer:KgNode)-[:HAS_REFERENCE]->(reference:Reference {resolved: false})
OPTIONAL MATCH (referrer)-[place:IN_SET]->(file)
RETURN referrer.caption AS referrer, coalesce(reference.role, reference.slot) AS role,
       reference.target AS target, file.name AS file, place.line AS line, referrer.uid AS uid,
       path AS graph
ORDER BY file, line, role, target
