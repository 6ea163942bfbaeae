// What did CAISO's reserve and regulation products clear at on a day?
// $day (date): a date, the trading day
// $region (Domain, optional): a Domain's uid, or null for all
// $asOf (time, optional): a time after which documents are left out, or null for none
MATCH (run:KgNode:MarketRun) WHERE date(run.marketStartTime) = date($day)
MATCH (run)<-[:RESULT_OF]-(series)-[:FOR_PRODUCT]->(product)
WHERE series.dataItem ENDS WITH '_CLR_PRC'
MATCH (series)-[:IN_DOMAIN]->(region), (series)-[:IN_DOCUMENT]->(document),
      (series)-[:HAS_PERIOD]->(period)
WITH *, coalesce($asOf, datetime('9999-12-31T00:00Z')) AS asOf, duration(period.resolution) AS step,
     period.`price.amount.positions` AS positions
WHERE ($region IS NULL OR region.uid = $region) AND document.knownAt <= asOf
UNWIND range(0, size(positions) - 1) AS i
WITH *, period.start + step * (positions[i] - 1) AS start

// kg notes on each series where and when it is replaced. Of two rows, the later counts.
WITH *, series.hiddenSpans AS hidden, start.epochSeconds * 1000000 AS instant,
     asOf.epochSeconds * 1000000 + asOf.microsecond AS known
WHERE NOT positions[i] IN positions[i + 1..] AND none(h IN range(0, coalesce(size(hidden), 0) - 4, 4)
  WHERE hidden[h] <= instant < hidden[h + 1] AND hidden[h + 2] <= known < hidden[h + 3])
RETURN product.marketProductType AS product, region.mRID AS region,
       coalesce(run.executionType, run.marketType) AS run, start, start + step AS end,
       period.`price.amount.values`[i] AS price, period.units[0] AS unit,
       [product, region, run, series] AS graph
ORDER BY product, region, run, start
