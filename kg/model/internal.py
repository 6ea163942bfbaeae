"""kg's own records. They are no objects of the market, so `find` and `stats` leave them out."""

from kg.model.base import KgNode
from kg.model.properties import Boolean, Duration, Instant, Integer, Key, ListOf, Text, Zone


class KgInternal(KgNode):
    """A record that only kg's own code reads."""


class ObjectVersion(KgInternal):
    """One statement of a declared series' values and inputs, or of a run's inputs."""

    at = Instant(internal=True)
    statedTime = Instant(internal=True)
    inputs = Text(internal=True)
    curveType = Text(internal=True)
    stepwise = Boolean(internal=True)
    restated = Boolean(internal=True)
    follows = ListOf(Text(), internal=True)
    withdrawn = Boolean(internal=True)
    knownFrom = Integer(internal=True)
    knownUntil = Integer(concluded=True)


class VersionValues(KgInternal):
    """A copy of a declared Period as it was in one version. It has a Period's properties."""

    start = Instant(internal=True)
    end = Instant(internal=True)
    resolution = Duration(internal=True)
    timeZone = Zone(internal=True)
    positions = ListOf(Integer(), internal=True)
    fields = ListOf(Text(), internal=True)
    units = ListOf(Text(), internal=True)


class Read(KgInternal):
    """What a result read of one input: the window, the versions, and the numbers themselves."""

    record = Text(internal=True)
    numbers = Text(internal=True)
    suppliers = ListOf(Text(), internal=True)
    lookout = Key(internal=True)
    windowKey = Key(concluded=True)
    windowStart = Integer(internal=True)
    windowEnd = Integer(internal=True)


class Removed(KgInternal):
    """What stays of a removed object, to hold its history."""

    formerId = Text(internal=True)
    cimClass = Key(internal=True)
