// Which bids are linked, multipart, exclusive or inclusive with each other?
// $group (text, optional): a group's key, or null for all
MATCH path = (bid:BidTimeSeries:KgNode)-[:IN_DOCUMENT]->(document)-[:SENT_BY]->(bidder)
WHERE NOT (bid:Replaced OR document:Replaced OR document:Cancelled)
UNWIND [['linked', bid.linkedBidsIdentification], ['multipart', bid.multipartBidIdentification],
        ['exclusive', bid.exclusiveBidsIdentification],
        ['inclusive', bid.inclusiveBidsIdentification]] AS member
WITH path, bidder, bid, member[0] AS kind, member[1] AS key
WHERE key = coalesce($group, key)
ORDER BY bid.start, bid.mRID
RETURN bidder.caption AS bidder, kind, key AS group, collect(DISTINCT bid.mRID) AS bids,
       collect(path) AS graph
ORDER BY bidder, kind, group
