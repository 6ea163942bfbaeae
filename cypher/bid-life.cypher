// What happened to a bid: when was it submitted, acknowledged or rejected, and activated?
// A bid that is not loaded has the events of the documents that name it.
// $bid (text): a bid's mRID or uid
// With no rows: no loaded document holds or names a bid with this id
CALL () {
  CALL () {
    MATCH (bid:BidTimeSeries:KgNode {mRID: $bid}) RETURN bid
    UNION
    MATCH (bid:BidTimeSeries:KgNode {uid: $bid}) RETURN bid
  }
  MATCH held = (bid)-[:IN_DOCUMENT]->(submission)
  WHERE NOT (bid)-[:HAS_REFERENCE]->({role: 'unavailable'})
  CALL (bid, submission) {
    RETURN submission AS referrer, {role: 'submitted'} AS pointer, null AS path
    UNION
    MATCH path = (referrer)-[pointer:REFERS_TO {role: 'received'}]->(submission)
    WHERE NOT (referrer)-[:REFERS_TO {role: 'Rejected'}]->(bid)
    RETURN referrer, properties(pointer) AS pointer, path
    UNION
    MATCH path = (referrer)-[pointer:REFERS_TO]->(bid)
    WHERE pointer.role <> 'Linked'
    RETURN referrer, properties(pointer) AS pointer, path
  }
  RETURN referrer, pointer, [held, path] AS paths
  UNION
  MATCH path = (referrer)-[:HAS_REFERENCE]->(pointer:Reference {target: $bid, resolved: false})
  WHERE pointer.role IN ['bid', 'unavailable']
     OR pointer.role = 'Rejected' AND coalesce(pointer.type, 'A37') IN ['A24', 'A37', 'B40']
     OR pointer.role IN ['bid_Original', 'bidDocument']
        AND coalesce(referrer[pointer.role + '_MarketDocument.mRID'], '') <> $bid
  RETURN referrer, properties(pointer) AS pointer, [path] AS paths
}
WITH *, coalesce(head([(referrer)-[:IN_DOCUMENT]->(d) | d]), referrer) AS document,
     COLLECT { MATCH (referrer)-[:HAS_REASON]->(reason) RETURN reason ORDER BY reason.code } AS reasons
WITH *, CASE
  WHEN pointer.role IN ['submitted', 'unavailable'] THEN pointer.role
  WHEN pointer.role = 'Rejected' THEN 'rejected'
  WHEN pointer.role = 'received'
    THEN CASE WHEN 'A02' IN [reason IN reasons | reason.code] THEN 'rejected' ELSE 'acknowledged' END
  WHEN document.type = 'A41' THEN 'activation answered'
  WHEN pointer.role = 'bid' THEN 'activated'
  WHEN 'B09' IN [reason IN reasons | reason.code] THEN 'not accepted'
  ELSE 'allocated' END AS event
RETURN document.knownAt AS at, event, head([(document)-[:SENT_BY]->(party) | party.caption]) AS by,
       document.mRID AS document,
       CASE WHEN pointer.role IN ['submitted', 'Rejected', 'bid'] THEN pointer.reason
            ELSE coalesce(pointer.reason, head(reasons).caption) END AS reason,
       [paths, document] AS graph
ORDER BY at, event = 'submitted' DESC, event
