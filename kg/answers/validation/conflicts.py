"""Finding values that were stated at the same time, and disagree."""

from collections.abc import Iterator

from kg.answers import values
from kg.answers.validation.findings import WHO, Finding
from kg.series.spans import ALL_TIME, NOW
from kg.store import stated
from kg.store.connection import Transaction


def _repeated_rows(tx: Transaction) -> Iterator[Finding]:
    rows = tx.run(
        f"""
        MATCH (n:TimeSeries)-[:HAS_PERIOD]->(p) WHERE n.dataItem IS NOT NULL AND NOT n:Replaced
        WITH n, p[p.fields[0] + '.positions'] AS at, p[p.fields[0] + '.values'] AS numbers
        WHERE any(i IN range(1, size(at) - 1)
                  WHERE at[i] = at[i - 1] AND numbers[i] <> numbers[i - 1])
        RETURN DISTINCT {WHO}
        """
    )
    message = "its report has two different values for one interval; the later row counts"
    yield from (Finding(row["who"], "warning", "conflict", message) for row in rows)


def findings(tx: Transaction) -> Iterator[Finding]:
    yield from _repeated_rows(tx)
    replaced = tx.run(
        f"""
        MATCH (s:TimeSeries:Replaced)-[:ON_TIMELINE]->(n) WITH DISTINCT n
        WHERE EXISTS {{
          MATCH (n)-[:SAME_AS*0..]-()<-[:ON_TIMELINE]-(s)
          WITH coalesce(head([(s)-[:IN_DOCUMENT]->(d) | d]), s) AS d
          WITH d.knownAt AS at, count(DISTINCT d) AS statements WHERE statements > 1 RETURN at }}
        RETURN {WHO}
        """
    )
    for row in replaced:
        found = stated.on_timelines(tx, {row["who"][1]: [ALL_TIME]})[row["who"][1]]
        for chosen, other in values.conflicts(tx, found, ALL_TIME, NOW):
            message = (
                f"{chosen.source.file} and {other.source.file} were created at the same time and "
                "disagree; the first counts, so unload the wrong one"
            )
            yield Finding(row["who"], "warning", "conflict", message)
