"""No two Timelines have one name. Namesakes get what tells them apart, for as long as needed.

Such a Timeline keeps the name that its files give it in `baseName`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kg.model.properties import MAX_INDEXED_LENGTH
from kg.readers import naming
from kg.readers.records import Properties
from kg.store.connection import Transaction

_NAMESAKES = """
WITH row, COLLECT {
  MATCH (t:KgNode {name: row}) USING INDEX SEEK t:KgNode(name)
  WHERE t:Timeline AND t.baseName IS NULL
  RETURN t UNION MATCH (t:Timeline {baseName: row}) USING INDEX SEEK t:Timeline(baseName) RETURN t
} AS timelines
WHERE size(timelines) > 1 OR timelines[0].baseName IS NOT NULL
RETURN [row, [t IN timelines | [t.uid, t.name, t.traits,
  t.inferredBy IS NULL OR EXISTS {
    (t)-[s:IN_SET|ALSO_IN_SET]->() WHERE any(said IN s.stated WHERE said CONTAINS '"name":') },
  head(COLLECT {
    MATCH (t)<-[:ON_TIMELINE]-()-[:IN_DOCUMENT]->(d) WHERE t.traits IS NULL
    RETURN [head([(d)-[:SENT_BY]->(p) | p.mRID]), head([(d)-[:SENT_TO]->(p) | p.mRID]), d.type]
    LIMIT 1 })]]]
"""


class _Namesake(NamedTuple):
    uid: str
    name: str
    stated_traits: str | None
    is_named_by_user: bool
    parties: list[str | None] | None
    """The sender, receiver and document type of a bid, whose Timelines are too many for traits."""

    def traits(self) -> dict[str, str]:
        own = naming.traits_of_parties(*self.parties) if self.parties else {}
        return own | naming.traits_in(self.stated_traits)


def update(tx: Transaction, names: Iterable[str]) -> list[Properties]:
    """Follow up on names that a Timeline has taken or left. Returns those that it renamed."""
    rows = []
    for base, group in tx.lists(_NAMESAKES, set(names)):
        namesakes = sorted(_Namesake(*each) for each in group)
        for each, suffix in zip(namesakes, _suffixes(namesakes), strict=True):
            keeps = each.is_named_by_user or len(namesakes) == 1
            name = base if keeps else f"{base} ({suffix})"
            if name != each.name:
                rows.append({"uid": each.uid, "name": name, "baseName": None if keeps else base})
    tx.each("MATCH (t:KgNode {uid: row.uid}) SET t += row, t.caption = row.name", rows)
    return [{"name": row["name"]} for row in rows]


def _suffixes(namesakes: Sequence[_Namesake]) -> list[str]:
    """For each, its traits in turn until they tell it from the others; failing that, its uid."""
    traits = [each.traits() for each in namesakes]
    said: list[tuple[str, ...]] = [() for _ in namesakes]
    labels = {label for own in traits for label in own}
    for label in sorted(labels, key=naming.how_telling):
        values = [own.get(label) for own in traits]
        kinds = Counter(before for before, _ in set(zip(said, values, strict=True)))
        said = [
            (*before, f"{label}: {value or 'none'}") if kinds[before] > 1 else before
            for before, value in zip(said, values, strict=True)
        ]
    texts = [", ".join(each) for each in said]
    alike = Counter(texts)
    return [
        text if text and alike[text] == 1 and len(text) < MAX_INDEXED_LENGTH // 10 else each.uid
        for text, each in zip(texts, namesakes, strict=True)
    ]


def as_stated(properties: Properties) -> Properties:
    """A node's properties without what `update` has added to its name."""
    if not isinstance(base := properties.get("baseName"), str):
        return properties
    own = {key: value for key, value in properties.items() if key != "baseName"}
    is_ours = str(properties.get("name")).startswith(f"{base} (")
    return own | {"name": base, "caption": base} if is_ours else own
