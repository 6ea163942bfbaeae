// What did a party send, in each of its roles?
// $party (Organisation, optional): an Organisation's uid, or null for all
MATCH (document:MarketDocument)-[sent:SENT_BY]->(participant:KgNode)
WHERE $party IS NULL OR participant.uid = $party
   OR (participant)-[:PLAYS]->({type: sent.role})<-[:HAS_ROLE]-({uid: $party})
RETURN participant.caption AS participant, sent.role AS role,
       coalesce(document.type, document.element) AS type, count(document) AS documents,
       max(document.knownAt) AS latest, collect([document, sent, participant])[..25] AS graph
ORDER BY participant, role, type
