// Who plays a role, and for which organisation?
// $role (role, optional): a role's type, such as A46, or null for all
MATCH plays = (participant:MarketParticipant:KgNode)-[:PLAYS]->(role:MarketRole)
WHERE $role IS NULL OR $role IN [role.type, role.mRID, role.uid]
OPTIONAL MATCH has = (organisation)-[:HAS_ROLE]->(role)
RETURN role.type AS role, participant.caption AS participant, participant.mRID AS mRID,
       collect(DISTINCT organisation.caption) AS organisations, collect(plays) + collect(has) AS graph
ORDER BY role, participant
