// Which values are in force on a Timeline?
// A step that a later document covers only in part is left out here; `kg values` keeps its rest.
// $timeline: a Timeline's uid
// $asOf: a time after which documents are left out, or null for none
MATCH (:KgNode {uid: $timeline})<-[:ON_TIMELINE]-(series)-[:IN_DOCUMENT]->(document)
WHERE document.knownAt <= coalesce($asOf, document.knownAt)

// A revised series is silent, unless its last revision cancels it: then it says "no value".
WITH series, document, head(COLLECT {
  MATCH (last)-[:SUPERSEDES*0..]->(document) WHERE last.knownAt <= coalesce($asOf, last.knownAt)
  RETURN last ORDER BY last.revisionRank DESC, last.knownAt DESC
}) AS last
WITH series, document, last, coalesce(last.docStatus IN ['A09', 'A13'], false) OR EXISTS {
  (last)<-[:IN_DOCUMENT]-(same) WHERE (same = series OR last <> document AND same.mRID = series.mRID)
    AND toLower(same.cancelledTS) IN ['a01', 'true']
} AS cancelled
WHERE last = document OR cancelled

// Expand each period to steps. With curve type A03, a value lasts until the next point.
WITH series, last, cancelled, COLLECT {
  MATCH (series)-[:HAS_PERIOD]->(period) WHERE NOT cancelled
  WITH period, datetime({datetime: period.start, timezone: period.timeZone}) AS origin,
       duration(period.resolution) AS step
  UNWIND range(0, size(period.fields) - 1) AS f
  WITH period, origin, step, period.fields[f] AS field, period.units[f] AS unit
  UNWIND range(0, size(period[field + '.values']) - 1) AS i
  WITH period, origin, step, field, unit, period[field + '.values'][i] AS value,
       period[field + '.positions'][i] AS first
  WITH *, CASE WHEN series.curveType = 'A03' THEN reduce(
    next = first + 2 + toInteger(1.2 * (period.end.epochSeconds - origin.epochSeconds)
                                 / ((origin + step).epochSeconds - origin.epochSeconds)),
    p IN period.positions | CASE WHEN first < p < next THEN p ELSE next END) END AS next
  UNWIND range(first, coalesce(next - 1, first)) AS position
  WITH *, datetime({datetime: origin + step * (position - 1), timezone: 'Z'}) AS start,
       datetime({datetime: origin + step * position, timezone: 'Z'}) AS end
  WHERE position = first OR start < period.end
  RETURN {start: start, end: CASE WHEN start < period.end < end THEN period.end ELSE end END,
          field: field, value: value, unit: unit}
} AS steps
WITH collect({
  series: series, document: last, age: [last.knownAt, last.revisionRank, last.uid], steps: steps,
  covers: CASE WHEN cancelled THEN [series {.start, .end}] ELSE steps END
}) AS statements

// A step is in force unless a later document covers it.
UNWIND statements AS this
WITH this, [other IN statements WHERE other.age > this.age
            AND coalesce(other.series.start < this.series.end, true)
            AND coalesce(this.series.start < other.series.end, true)] AS later
UNWIND this.steps AS step
WITH this, step
WHERE none(other IN later WHERE any(span IN other.covers
           WHERE span.start IS NULL OR span.start < step.end AND step.start < span.end))
RETURN step.start AS start, step.end AS end, step.field AS field, step.value AS value,
       step.unit AS unit, this.series.uid AS series, this.document.uid AS document,
       [this.series, this.document] AS graph
ORDER BY start, field, end
