// What happened to a bid: when was it submitted, acknowledged or rejected, and activated?
// $bid (text): a bid's mRID or uid
CALL () {
  MATCH (bid:BidTimeSeries:KgNode {mRID: $bid}) RETURN bid
  UNION
  MATCH (bid:BidTimeSeries:KgNode {uid: $bid}) RETURN bid
}
MATCH held = (bid)-[:IN_DOCUMENT]->(submission)
CALL (bid, submission) {
  RETURN submission AS document, 'submitted' AS event, null AS reason, null AS path
  UNION
  MATCH path = (document)-[:REFERS_TO {role: 'received'}]->(submission)
  WHERE NOT (document)-[:REFERS_TO {role: 'Rejected'}]->(bid)
  WITH document, path, [(document)-[:HAS_REASON]->(reason) | reason] AS reasons
  RETURN document,
         CASE WHEN any(reason IN reasons WHERE reason.code = 'A02') THEN 'rejected'
              ELSE 'acknowledged' END AS event,
         head([reason IN reasons | reason.caption]) AS reason, path
  UNION
  MATCH path = (referrer)-[pointer:REFERS_TO]->(bid)
  WHERE pointer.role <> 'Linked'
  WITH path, pointer, coalesce(head([(referrer)-[:IN_DOCUMENT]->(d) | d]), referrer) AS document
  RETURN document,
         CASE WHEN pointer.role = 'Rejected' THEN 'rejected'
              WHEN document.type = 'A41' THEN 'activation answered'
              WHEN pointer.role = 'bid' THEN 'activated'
              ELSE 'allocated' END AS event,
         pointer.reason AS reason, path
}
RETURN document.knownAt AS at, event, head([(document)-[:SENT_BY]->(party) | party.caption]) AS by,
       document.mRID AS document, reason, [held, path, document] AS graph
ORDER BY at, event = 'submitted' DESC, event
