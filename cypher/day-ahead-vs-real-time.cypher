// How do CAISO's day-ahead and real-time prices compare at a node, hour by hour?
// Real-time prices are means over the hour. The spread is the finer of them minus day-ahead.
// $node (Pnode): a Pnode's uid
// $day (date, optional): a date, the trading day, or null for all
// $asOf (time, optional): a time after which documents are left out, or null for none
MATCH (node:KgNode {uid: $node})<-[:AT_PNODE]-(series:KgNode {dataItem: 'LMP_PRC'}),
      (series)-[:RESULT_OF]->(run), (series)-[:IN_DOCUMENT]->(document)
WHERE run.executionType IN ['DA', 'RTPD', 'RTD'] AND series.`oasis.REPORT` IS NULL
  AND ($day IS NULL OR date(run.marketStartTime) = date($day))
MATCH (series)-[:HAS_PERIOD]->(period)
WITH *, coalesce($asOf, datetime('9999-12-31T00:00Z')) AS asOf,
     period.`price.amount.positions` AS positions
WHERE document.knownAt <= asOf
UNWIND range(0, size(positions) - 1) AS i
WITH *, period.start + duration(period.resolution) * (positions[i] - 1) AS start

// kg notes on each series where and when it is replaced. Of two rows, the later counts.
WITH *, series.hiddenSpans AS hidden, start.epochSeconds * 1000000 AS instant,
     asOf.epochSeconds * 1000000 + asOf.microsecond AS known
WHERE NOT positions[i] IN positions[i + 1..] AND none(h IN range(0, coalesce(size(hidden), 0) - 4, 4)
  WHERE hidden[h] <= instant < hidden[h + 1] AND hidden[h + 2] <= known < hidden[h + 3])
WITH node, series, run, run.executionType AS type, start, period.`price.amount.values`[i] AS price
WITH node, datetime.truncate('hour', start) AS hour,
     avg(CASE type WHEN 'DA' THEN price END) AS dayAhead,
     avg(CASE type WHEN 'RTPD' THEN price END) AS fifteenMinute,
     avg(CASE type WHEN 'RTD' THEN price END) AS fiveMinute,
     collect(DISTINCT [series, run]) AS sources
RETURN hour, dayAhead, round(fifteenMinute, 5) AS fifteenMinute, round(fiveMinute, 5) AS fiveMinute,
       round(coalesce(fiveMinute, fifteenMinute) - dayAhead, 5) AS spread, [node, sources] AS graph
ORDER BY hour
