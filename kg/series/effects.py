"""What each statement did to the values in force."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kg.series import precedence
from kg.series.curves import TIMED, Curve, Form
from kg.series.differences import Differences, differences
from kg.series.spans import ALL_TIME, NEVER, joined
from kg.series.values import NO_VALUES, Values, together
from kg.series.versions import Version, stated


def in_turn(versions: Sequence[Version], statements: Sequence[str]) -> Iterator[Differences]:
    """For each of a Timeline's documents or series, as if they had become known in this order."""
    turn = {uid: index for index, uid in enumerate(statements)}
    timed = [
        replace(
            version,
            known=turn[version.statement],
            curves=[Curve({**c.period, "knownTimes": None}, c.curve_type) for c in version.curves],
            fate=[fate._replace(known=turn[fate.document]) for fate in version.fate],
        )
        for version in versions
    ]
    lost: dict[int, list[Values]] = defaultdict(list)
    gained: dict[int, list[Values]] = defaultdict(list)
    for version, hidden in precedence.hidden(timed, ALL_TIME).items():
        own, version.hidden = stated([version], Form.BLOCKS, TIMED), hidden
        gained[version.known].append(own.without(version.hidden_at(version.known)))
        for time in {t for each in hidden for t in each[2:] if version.known < t < NEVER}:
            before, after = version.hidden_at(time - 1), version.hidden_at(time)
            lost[time].append(own.within(joined(after)).without(before))
            gained[time].append(own.within(joined(before)).without(after))
    return (differences(together(lost[n]), together(gained[n])) for n in range(len(statements)))


def each_replacing(versions: Sequence[Version]) -> Iterator[Differences]:
    """For versions of which each replaces the whole of the one before."""
    before = NO_VALUES
    for version in versions:
        yield differences(before, before := stated([version], Form.BLOCKS))
