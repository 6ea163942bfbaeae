// Which results rest on a rerun market, or on values that are no longer in force?
// kg marks them as it writes. `kg stale` also gives the intervals and the changed numbers.
MATCH (result:Stale:TimeSeries)-[:STALE_VIA*0..]->(first)
WITH DISTINCT result, first WHERE first.staleCauses IS NOT NULL
UNWIND range(0, size(first.staleCauses) - 1) AS i
WITH result, first.staleCauses[i] AS cause, first.staleReasons[i] AS because, collect(first) AS firsts
RETURN result.caption AS result, result.mRID AS mRID, result.uid AS uid, cause, because,
       [result, firsts, [(result)-[via:STALE_VIA]->() | via]] AS graph
ORDER BY result, cause, uid
