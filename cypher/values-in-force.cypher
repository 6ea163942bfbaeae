// Which values are in force on a Timeline, or of a declared series?
// kg notes on each series where and when it is replaced, so this only unpacks what is left.
// $timeline (Timeline or TimeSeries): a Timeline's uid, or a declared series'
// $asOf (time, optional): a time after which documents are left out, or null for none
WITH coalesce($asOf, datetime('9999-12-31T00:00Z')) AS asOf
WITH asOf.epochSeconds * 1000000 + asOf.microsecond AS asOf  // as kg's own records count time
MATCH (asked:KgNode {uid: $timeline})
CALL (asked, asOf) {
  MATCH (asked)-[:SAME_AS*0..]-(timeline) WITH DISTINCT timeline
  MATCH (timeline)<-[:ON_TIMELINE]-(series)-[place:IN_SET]->()
  WITH series, place, head([(series)-[:IN_DOCUMENT]->(d) | d]) AS document,
       COLLECT { MATCH (series)-[:HAS_PERIOD]->(p) RETURN p ORDER BY p.uid } AS periods
  UNWIND range(0, size(periods) - 1) AS k
  WITH *, coalesce(document.knownAt, series.knownAt) AS known
  RETURN series, document, periods[k] AS period, series.curveType AS curveType, k, place.lines AS lines,
         known.epochSeconds * 1000000 + known.microsecond AS known, series.hiddenSpans AS spans
  UNION
  MATCH (asked)<-[:VERSION_OF]-(version)-[copy:HAS_VALUES]->(period)
  WHERE version.knownFrom <= asOf < version.knownUntil
  OPTIONAL MATCH (stated:KgNode {uid: copy.period})
  RETURN asked AS series, head([(asked)-[:IN_DOCUMENT]->(d) | d]) AS document, period,
         version.curveType AS curveType, 0 AS k,
         head([(stated)-[at:IN_SET|ALSO_IN_SET]->({uid: copy.source}) | [at.lines]]
              + [(stated)-[at:IN_SET]->() | [at.lines]])[0] AS lines,
         version.knownFrom AS known, null AS spans
}
WITH *, datetime({datetime: period.start, timezone: period.timeZone}) AS origin,
     duration(period.resolution) AS step,
     [i IN range(0, coalesce(size(spans), 0) - 4, 4) WHERE spans[i + 2] <= asOf < spans[i + 3]
      | spans[i..i + 2]] AS hidden
WITH *, (origin + step).epochSeconds - origin.epochSeconds AS seconds

// Each number, with the steps that it lasts: one, until the next point (A03), or one each day.
UNWIND range(0, size(period.fields) - 1) AS f
WITH *, period[period.fields[f] + '.positions'] AS own
UNWIND range(0, size(own) - 1) AS i
WITH *, own[i] AS first, CASE WHEN size(own) = size(period.positions) THEN i
  ELSE last([j IN range(0, size(period.positions) - 1) WHERE period.positions[j] = own[i]]) END AS point,
  toInteger(1.2 * (period.end.epochSeconds - origin.epochSeconds) / seconds) + 2 AS most
WITH *, coalesce(period.knownTimes[point], known) AS knownAt
WHERE knownAt <= asOf AND NOT first IN own[i + 1..] + coalesce(period.blanks, [])
UNWIND CASE
  WHEN period.daily THEN [n IN range(1, most) WHERE first - 1
    = ((origin + step * (n - 1)).hour * 60 + (origin + step * (n - 1)).minute) * 60 / seconds]
  WHEN curveType = 'A03' THEN range(first, coalesce(reduce(next = first + most, p IN period.positions
    | CASE WHEN first < p < next THEN p ELSE next END) - 1, first))
  ELSE [first] END AS position
WITH *, origin + step * (position - 1) AS start, origin + step * position AS end
WHERE start < period.end OR position = first AND period.daily IS NULL
  AND NOT coalesce(curveType IN ['A04', 'A05'] AND start.epochSeconds = period.end.epochSeconds, false)
WITH *, [time IN [start, CASE WHEN start < period.end < end THEN period.end ELSE end END]
         | time.epochSeconds * 1000000 + time.microsecond] AS bounds

// What is left of each step beside the intervals in which it is replaced.
UNWIND COLLECT {
  UNWIND [bounds[0]] + [span IN hidden WHERE bounds[0] < span[1] < bounds[1] | span[1]] AS since
  WITH DISTINCT since WHERE none(span IN hidden WHERE span[0] <= since < span[1])
  RETURN [since, reduce(until = bounds[1], span IN hidden
                        | CASE WHEN since < span[0] < until THEN span[0] ELSE until END)]
} AS piece
WITH *, [time IN piece + [knownAt] | datetime('1970-01-01T00:00Z')
         + duration({seconds: time / 1000000, microseconds: time % 1000000})] AS times,
     period.fields[f] AS field, period[period.fields[f] + '.values'][i] AS number,
     CASE lines[2 * k + 1] WHEN -1 THEN lines[lines[2 * k] + point]
          ELSE lines[2 * k] + point * lines[2 * k + 1] END AS line
RETURN times[0] AS start, times[1] AS end, field,
       CASE WHEN period.negated AND toLower(field) ENDS WITH 'quantity' THEN 0 - number ELSE number END AS value,
       nullIf(period.units[f], '') AS unit, series.uid AS series, document.uid AS document,
       nullIf(line, 0) AS line, CASE WHEN times[2].year > 1 THEN times[2] END AS knownAt,
       [series, document] AS graph
ORDER BY start, field, end
