// Which results rest on a rerun market, or on values that are no longer in force?
// `kg stale` also gives the chain, and covers series that are on no Timeline.
CALL () {
  MATCH (cause:MarketRun:KgNode)<-[:SUPERSEDES]-(rerun)
  WHERE coalesce(rerun.marketApprovedStatus, true)
  RETURN cause, 'was rerun' AS because
  UNION
  MATCH (user:KgNode)-[use:DERIVED_FROM|USED|HAS_SERIES]->(input)
  WHERE use.inferredBy IS NULL AND NOT (user)-[:IN_DOCUMENT]->()<-[:IN_DOCUMENT]-(input)
  MATCH (input)-[:HAS_SERIES*0..]->(cause)
  WITH DISTINCT cause
  MATCH (cause)-[:ON_TIMELINE]->(timeline)

  // Every number on the Timeline that touches the series, with the time for which it holds.
  WITH cause, COLLECT {
    MATCH (timeline)<-[:ON_TIMELINE]-(series)-[:IN_DOCUMENT]->(document)
    WHERE coalesce(series.start < cause.end AND cause.start < series.end, true)
    MATCH (last)-[:SUPERSEDES*0..]->(document) WHERE NOT (last)<-[:SUPERSEDES]-()
    WITH series, document, last, coalesce(last.docStatus IN ['A09', 'A13'], false) OR EXISTS {
      (last)<-[:IN_DOCUMENT]-(same) WHERE (same = series OR last <> document AND same.mRID = series.mRID)
        AND toLower(same.cancelledTS) IN ['a01', 'true']
    } AS cancelled
    WITH series, cancelled, last = document AND NOT cancelled AS speaks,
         [last.knownAt, last.revisionRank, last.uid] AS age
    CALL (series, cause, cancelled, speaks) {
      WITH series WHERE cancelled
      RETURN coalesce(series.start, cause.start) AS start, coalesce(series.end, cause.end) AS end,
             null AS field, null AS value, true AS counts
      UNION
      MATCH (series)-[:HAS_PERIOD]->(period)
      WITH period, datetime({datetime: period.start, timezone: period.timeZone}) AS origin,
           duration(period.resolution) AS step
      UNWIND period.fields AS field
      UNWIND range(0, size(period[field + '.values']) - 1) AS i
      WITH *, period[field + '.positions'][i] AS first
      WITH *, CASE WHEN series.curveType = 'A03'
        THEN reduce(next = null, p IN period.positions
                    | CASE WHEN first < p AND coalesce(p < next, true) THEN p ELSE next END)
        ELSE first + 1 END AS next
      RETURN datetime({datetime: origin + step * (first - 1), timezone: 'Z'}) AS start,
             datetime({datetime: coalesce(origin + step * (next - 1), period.end), timezone: 'Z'}) AS end,
             field, period[field + '.values'][i] AS value, speaks AS counts
    }
    RETURN {own: series = cause, age: age, start: start, end: end, field: field, value: value, counts: counts}
  } AS blocks

  // It has changed if, at some instant, the latest document does not state its number.
  WHERE EXISTS {
    UNWIND [b IN blocks WHERE b.own AND b.field IS NOT NULL] AS own
    WITH own, [b IN blocks WHERE b.counts AND b.start < own.end AND own.start < b.end] AS near
    UNWIND [own.start] + [b IN near | b.start] + [b IN near | b.end] AS instant
    WITH own, instant, [b IN near WHERE b.start <= instant < b.end] AS here
    WHERE own.start <= instant < own.end
      AND none(b IN here WHERE coalesce(b.field = own.field AND b.value = own.value, false)
                               AND none(other IN here WHERE other.age > b.age))
    RETURN own
  }
  RETURN cause, 'has other values now' AS because
}
MATCH path = (result:TimeSeries)-[:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES*]->(cause)
WHERE all(r IN relationships(path) WHERE type(r) <> 'USED' OR r.inferredBy IS NULL)
WITH DISTINCT result, cause, because
WHERE NOT (result)-[:IN_DOCUMENT]->()<-[:IN_DOCUMENT]-(cause)
RETURN result.caption AS result, result.mRID AS mRID, result.uid AS uid, cause.caption AS cause,
       because,
       shortestPath((result)-[:DERIVED_FROM|RESULT_OF|USED|HAS_SERIES*0..]->(cause)) AS graph
ORDER BY result, cause
