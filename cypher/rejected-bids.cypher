// Which bids were rejected, and why? Also those whose own documents are not loaded.
// $bidder (MarketParticipant, optional): a MarketParticipant's uid, or null for all
MATCH (acknowledgement:MarketDocument:KgNode)-[:HAS_REFERENCE]->(pointer {role: 'received'}),
      (acknowledgement)-[:SENT_TO]->(bidder)
WHERE $bidder IS NULL OR bidder.uid = $bidder
OPTIONAL MATCH (acknowledgement)-[:REFERS_TO {role: 'received'}]->(submission)
CALL (acknowledgement, pointer, submission) {
  MATCH (acknowledgement)-[:HAS_REFERENCE]->(rejected {role: 'Rejected'})
  OPTIONAL MATCH (acknowledgement)-[:REFERS_TO {reference: rejected.uid}]->(bid)
  WITH rejected, bid
  WHERE bid:BidTimeSeries OR bid IS NULL AND coalesce(pointer.type, 'A37') IN ['A24', 'A37', 'B40']
  RETURN rejected.target AS mRID, rejected.reason AS reason, bid
  UNION  // a document that is rejected whole takes its other bids with it
  MATCH (acknowledgement)-[:HAS_REASON]->(why {code: 'A02'}),
        (submission)<-[:IN_DOCUMENT]-(bid:BidTimeSeries)
  WHERE NOT (acknowledgement)-[:REFERS_TO]->(bid)
    AND NOT (bid)-[:HAS_REFERENCE]->({role: 'unavailable'})
  RETURN bid.mRID AS mRID, why.caption AS reason, bid
}
RETURN acknowledgement.knownAt AS at, bidder.caption AS bidder, mRID AS bid, reason,
       bid IS NOT NULL AS loaded, [acknowledgement, bidder, bid] AS graph
ORDER BY at, bidder, bid
