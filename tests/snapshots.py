"""The whole graph as values that can be compared."""

_LOAD_TIMES = ("loadedAt", "restoredFrom")


def snapshot(kb, ignore=_LOAD_TIMES):
    """Every node by uid, and every relationship, with all their properties but `ignore`."""

    def kept(properties):
        return {key: value for key, value in sorted(properties.items()) if key not in ignore}

    nodes = kb.cypher(
        "MATCH (n:KgNode) RETURN n.uid AS uid, labels(n) AS labels, properties(n) AS p"
    )
    edges = kb.cypher(
        "MATCH (a:KgNode)-[r]->(b) RETURN a.uid AS a, type(r) AS type, b.uid AS b, "
        "properties(r) AS p"
    )
    return {
        "nodes": {row["uid"]: (sorted(row["labels"]), kept(row["p"])) for row in nodes},
        "edges": sorted((row["a"], row["type"], row["b"], repr(kept(row["p"]))) for row in edges),
    }
