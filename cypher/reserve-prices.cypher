// What did CAISO's reserve and regulation products clear at on a day?
// $day (date): a date, the trading day
// $region (Domain, optional): a Domain's uid, or null for all
// $asOf (time, optional): a time after which documents are left out, or null for none
MATCH (run:KgNode:MarketRun) WHERE date(run.marketStartTime) = date($day)
MATCH (run)<-[:RESULT_OF]-(series)-[:FOR_PRODUCT]->(product)
WHERE series.dataItem ENDS WITH '_CLR_PRC'
MATCH (series)-[:IN_DOMAIN]->(region), (series)-[:IN_DOCUMENT]->(document),
      (series)-[:ON_TIMELINE]->(timeline), (series)-[:HAS_PERIOD]->(period)
WHERE ($region IS NULL OR region.uid = $region)
  AND document.knownAt <= coalesce($asOf, document.knownAt)
UNWIND range(0, size(period.`price.amount.values`) - 1) AS i
WITH *, duration(period.resolution) AS step
WITH *, period.start + step * (period.`price.amount.positions`[i] - 1) AS start

// Of each interval, the latest download counts.
ORDER BY document.knownAt, document.uid, i
WITH run, product, region, timeline, start, last(collect({
  end: start + step, price: period.`price.amount.values`[i], unit: period.units[0], series: series
})) AS latest
RETURN product.marketProductType AS product, region.mRID AS region,
       coalesce(run.executionType, run.marketType) AS run, start, latest.end AS end,
       latest.price AS price, latest.unit AS unit, [product, region, run, latest.series] AS graph
ORDER BY product, region, run, start
