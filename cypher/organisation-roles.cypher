// Which roles does an organisation have, and through which participants does it play them?
// $organisation (Organisation, optional): an Organisation's uid, or null for all
MATCH has = (organisation:Organisation:KgNode)-[:HAS_ROLE|PLAYS]->(role:MarketRole)
WHERE $organisation IS NULL OR organisation.uid = $organisation
OPTIONAL MATCH plays = (participant)-[:PLAYS]->(role)
WITH organisation, role.type AS type, collect(DISTINCT participant.caption) AS participants,
     collect(has) + collect(plays) AS graph
RETURN organisation.caption AS organisation, type AS role, participants, graph
ORDER BY organisation, role
