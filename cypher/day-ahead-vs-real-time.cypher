// How do CAISO's day-ahead and real-time prices compare at a node, hour by hour?
// Real-time prices are means over the hour. The spread is the finer of them minus day-ahead.
// $node (Pnode): a Pnode's uid
// $day (date, optional): a date, the trading day, or null for all
// $asOf (time, optional): a time after which documents are left out, or null for none
MATCH (node:KgNode {uid: $node})<-[:AT_PNODE]-(series:KgNode {dataItem: 'LMP_PRC'}),
      (series)-[:RESULT_OF]->(run), (series)-[:IN_DOCUMENT]->(document)
WHERE run.executionType IN ['DA', 'RTPD', 'RTD'] AND series.`oasis.REPORT` IS NULL
  AND ($day IS NULL OR date(run.marketStartTime) = date($day))
  AND document.knownAt <= coalesce($asOf, document.knownAt)
MATCH (series)-[:HAS_PERIOD]->(period)
UNWIND range(0, size(period.`price.amount.values`) - 1) AS i
WITH node, series, document, run, period.`price.amount.values`[i] AS price,
     period.start + duration(period.resolution) * (period.`price.amount.positions`[i] - 1) AS start

// Of each interval, the latest download counts.
ORDER BY document.knownAt, document.uid, i
WITH node, run.executionType AS type, start, last(collect([price, series, run])) AS latest
WITH node, datetime.truncate('hour', start) AS hour,
     avg(CASE type WHEN 'DA' THEN latest[0] END) AS dayAhead,
     avg(CASE type WHEN 'RTPD' THEN latest[0] END) AS fifteenMinute,
     avg(CASE type WHEN 'RTD' THEN latest[0] END) AS fiveMinute,
     collect(DISTINCT latest[1..]) AS sources
RETURN hour, dayAhead, round(fifteenMinute, 5) AS fifteenMinute, round(fiveMinute, 5) AS fiveMinute,
       round(coalesce(fiveMinute, fifteenMinute) - dayAhead, 5) AS spread, [node, sources] AS graph
ORDER BY hour
