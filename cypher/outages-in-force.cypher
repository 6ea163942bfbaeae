// Which outages are in force in an area at a time?
// $area (Domain): a Domain's uid
// $at (time): a time
// $asOf (time, optional): a time after which documents are left out, or null for none
MATCH inArea = (:KgNode {uid: $area})<-[:IN_DOMAIN]-()<-[:IN_DOCUMENT*0..1]-(series:TimeSeries),
      held = (series)-[:IN_DOCUMENT]->(document)
WHERE (document.element STARTS WITH 'Unavailability'
       OR document.type IN ['A53', 'A54', 'A76', 'A77', 'A78', 'A79', 'A80'])
  AND coalesce(series.start, document.start) <= $at < coalesce(series.end, document.end)
  AND document.knownAt <= coalesce($asOf, document.knownAt)
WITH *, [time IN [$at, coalesce($asOf, datetime('9999-12-31T00:00Z'))]
         | time.epochSeconds * 1000000 + time.microsecond] AS times, series.hiddenSpans AS hidden
WHERE none(i IN range(0, coalesce(size(hidden), 0) - 4, 4)  // where kg has noted it as replaced
           WHERE hidden[i] <= times[0] < hidden[i + 1] AND hidden[i + 2] <= times[1] < hidden[i + 3])
WITH series, document, collect([inArea, held]) AS graph
RETURN series.caption AS outage, document.mRID AS mRID, document.revisionNumber AS revision,
       series.start AS start, series.end AS end,
       head(COLLECT {
         MATCH (series)-[:HAS_PERIOD]->(period) WHERE period.start <= $at < period.end
         UNWIND range(0, size(period.`quantity.values`) - 1) AS i
         WITH period, i, datetime({datetime: period.start, timezone: period.timeZone})
              + duration(period.resolution) * (period.`quantity.positions`[i] - 1) AS since
         WHERE since <= $at
         RETURN period.`quantity.values`[i] ORDER BY since DESC
       }) AS quantity, head([(series)-[:HAS_PERIOD]->(period) | nullIf(period.units[0], '')]) AS unit,
       head([key IN keys(series) WHERE key ENDS WITH 'nominalP' | toFloatOrNull(series[key])]) AS nominalPower,
       graph
ORDER BY start, outage
