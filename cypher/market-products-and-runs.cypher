// Which products does a market trade, and which runs has it had?
// $market (Market, optional): a Market's uid, or null for all
MATCH (market:Market:KgNode)
WHERE $market IS NULL OR market.uid = $market
MATCH (market)-[r:TRADES|RUN_OF]-(n)
RETURN market.caption AS market, CASE type(r) WHEN 'TRADES' THEN 'product' ELSE 'run' END AS kind,
       n.caption AS name, coalesce(n.marketProductType, n.executionType) AS type, n.uid AS uid,
       [market, r, n] AS graph
ORDER BY market, kind, n.marketStartTime, name
