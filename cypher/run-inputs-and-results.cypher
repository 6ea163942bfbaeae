// Which series did a run use, and which did it produce?
// $run (MarketRun): a MarketRun's uid
MATCH (run:KgNode {uid: $run})-[r:USED|RESULT_OF]-(series:TimeSeries)
RETURN CASE type(r) WHEN 'USED' THEN 'input' ELSE 'result' END AS kind, series.caption AS series,
       series.mRID AS mRID, series.uid AS uid, r.inferredBy AS inferredBy, [run, r, series] AS graph
ORDER BY kind, series, uid
