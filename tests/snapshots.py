"""The whole graph as values that can be compared."""

_LOAD_TIMES = ("loadedAt", "restoredFrom")
_OF_RESULTS = ("staleSpans", "staleCauses", "staleReasons", "indirect")


def snapshot(kb, ignore=_LOAD_TIMES, objects_only=False):
    """Every node by uid, and every relationship, with all their properties but `ignore`.

    `objects_only` leaves out what results have read, which an unload does not undo.
    """
    ignore = (*ignore, *_OF_RESULTS) if objects_only else ignore

    def kept(properties):
        return {key: value for key, value in sorted(properties.items()) if key not in ignore}

    nodes = kb.cypher(
        "MATCH (n:KgNode) WHERE NOT ($only AND n:KgInternal) RETURN n.uid AS uid, "
        "[l IN labels(n) WHERE NOT ($only AND l = 'Stale')] AS labels, properties(n) AS p",
        {"only": objects_only},
    )
    edges = kb.cypher(
        "MATCH (a:KgNode)-[r]->(b) "
        "WHERE NOT ($only AND (a:KgInternal OR b:KgInternal OR r:STALE_VIA)) "
        "RETURN a.uid AS a, type(r) AS type, b.uid AS b, properties(r) AS p",
        {"only": objects_only},
    )
    return {
        "nodes": {row["uid"]: (sorted(row["labels"]), kept(row["p"])) for row in nodes},
        "edges": sorted((row["a"], row["type"], row["b"], repr(kept(row["p"]))) for row in edges),
    }
