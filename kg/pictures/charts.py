"""Step curves for the terminal."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from itertools import groupby

from rich.cells import cell_len

from kg.answers.wording import count
from kg.pictures.axes import ValueAxis, time_ticks, value_axis
from kg.pictures.curves import Row, Span, Step, by_field, envelope, gaps, split
from kg.pictures.text import wrap

Cell = tuple[str, str]
"""A character, or a run of them, and its ANSI style."""
Line = list[Cell]

PLAIN, BOLD, DIM, RED = "", "1", "2", "31"
CURVE_STYLES = ("36", "33", "35", "32", "34")
CURVE = "⠒⠒"
BLANK: Cell = (" ", PLAIN)
EARLIER: Cell = ("×", RED)
CHANGED: Cell = ("^", RED)
GAP: Cell = ("░", DIM)
MIN_WIDTH, MIN_HEIGHT, TICK_ROOM = 40, 3, 8


@dataclass(frozen=True)
class Chart:
    """The values of one field."""

    name: str
    steps: list[Step]
    earlier: list[Step]
    axis: ValueAxis


def plot(
    rows: Iterable[Row],
    replaced: Iterable[Row] = (),
    *,
    title: str = "",
    width: int = 80,
    height: int = 13,
    zone: tzinfo = UTC,
    colour: bool = False,
) -> str:
    """Draw the values in force over those `replaced`: a chart per field, `height` rows at most."""
    width = max(width, MIN_WIDTH)
    lines = _paragraph(title, width, BOLD) if title else []
    charts = _charts(rows, replaced, max(height, MIN_HEIGHT))
    if not charts:
        return _text([*lines, [("No values to plot.", PLAIN)]], colour)
    gutter = max(len(label) for chart in charts for label in chart.axis.labels) + 1
    steps = [step for chart in charts for step in chart.steps + chart.earlier]
    start, end = min(step[0] for step in steps), max(step[1] for step in steps)
    span = Span(start, max(end, start + 1), width - gutter - 1)
    lines += _paragraph(f"{_clock(start, zone)} to {_clock(end, zone)} ({zone})", width, DIM)
    for chart in charts:
        lines += [[], *_paragraph(_heading(chart), width, BOLD)]
        lines += _body(chart, span, gutter, zone)
    return _text(lines, colour)


def _charts(rows: Iterable[Row], replaced: Iterable[Row], height: int) -> list[Chart]:
    now, before = by_field(rows), by_field(replaced)
    charts = []
    for field, unit in now | before:
        steps, earlier = now.get((field, unit), []), before.get((field, unit), [])
        values = [step[2] for step in steps + earlier]
        axis = value_axis(min(values), max(values), height)
        charts.append(Chart(f"{field} ({unit})" if unit else field, steps, earlier, axis))
    return charts


def _clock(instant: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(instant, zone):%Y-%m-%d %H:%M}"


def _heading(chart: Chart) -> str:
    values = [step[2] for step in chart.steps]
    if not values:
        return f"{chart.name}: no value in force"
    extremes = f"min {min(values):,.12g}, max {max(values):,.12g}"
    return f"{chart.name}: {count(len(values), 'value')}, {extremes}"


def _body(chart: Chart, span: Span, gutter: int, zone: tzinfo) -> list[Line]:
    grid = [[BLANK] * span.width for _ in chart.axis.labels]
    keys = _draw_curves(grid, chart, span)
    _draw_earlier(grid, chart, span)
    holes = gaps(chart.steps)
    if chart.earlier:
        keys.append((EARLIER, count(len(chart.earlier), "earlier value")))
        keys.append((CHANGED, "corrected or cancelled"))
    if holes:
        keys.append((GAP, count(len(holes), "gap")))
    rule, times = _time_axis(span, gutter, zone)
    lines = [
        [(label.rjust(gutter - 1), PLAIN), (" ┤" if label else " │", DIM), *cells]
        for label, cells in zip(chart.axis.labels, grid, strict=True)
    ]
    lines += ([(" " * gutter + "│", DIM), *strip] for strip in _strips(holes, chart.earlier, span))
    drawn = {cell for line in lines for cell in line}
    keys = [(sign, meaning) for sign, meaning in keys if sign in drawn or sign[0] == CURVE]
    return [*lines, rule, times, *_legend(keys, gutter + 1, span.width)]


def _dot(value: float, axis: ValueAxis) -> int:
    """How many braille dots, four to a row, a value lies above the bottom."""
    return int((value - axis.low) / (axis.high - axis.low) * (len(axis.labels) - 1) * 4 + 2)


def _draw_earlier(grid: list[Line], chart: Chart, span: Span) -> None:
    """Beside the curve. A value too close for that goes on it, sparsely, to leave it legible."""
    on_curve: set[int] = set()
    for start, end, value, _ in chart.earlier:
        row, columns = grid[-1 - _dot(value, chart.axis) // 4], span.columns(start, end)
        free = [column for column in columns if row[column] in (BLANK, EARLIER)]
        for column in free or columns:
            is_crowded = on_curve.intersection(range(column - 2, column + 3))
            if free or not (is_crowded or row[column][0].isdigit()):
                row[column] = EARLIER
                on_curve.update([] if free else [column])


def _draw_curves(grid: list[Line], chart: Chart, span: Span) -> list[tuple[Cell, str]]:
    """Draw the values in force, and return their keys for the legend."""
    from plotille import Canvas  # type: ignore[import-untyped]

    curves = split(chart.steps) if chart.steps else {}
    named = 1 < len(curves) <= len(CURVE_STYLES)
    canvas = Canvas(span.width, len(grid), xmax=span.width * 2, ymax=len(grid) * 4)
    styles, tags, keys = {}, {}, []
    for number, (name, steps) in enumerate(curves.items()):
        style = CURVE_STYLES[number if named else 0]
        cells = []
        for x, (low, high) in envelope(steps, replace(span, width=span.width * 2)).items():
            for y in range(_dot(low, chart.axis), _dot(high, chart.axis) + 1):
                canvas.point(x, y)
                cells.append((len(grid) - 1 - y // 4, x // 2))
        styles.update(dict.fromkeys(cells, style))
        if named:  # a number on the curve tells it apart where there is no colour
            tag = str(number + 1), style
            middle = len(cells) * (number + 1) // (len(curves) + 1)
            free = (cell for cell in cells[middle:] + cells[:middle] if cell not in tags)
            tags[next(free, cells[middle])] = tag
            keys.append((tag, name))
    drawn = canvas.plot(linesep="\n").split("\n")
    for (row, column), style in styles.items():
        grid[row][column] = tags.get((row, column), (drawn[row][column], style))
    if curves and not named:
        keys.append(
            ((CURVE, CURVE_STYLES[0]), "in force" + f", {len(curves):,} series" * (len(curves) > 1))
        )
    return keys


def _strips(holes: list[tuple[float, float]], earlier: list[Step], span: Span) -> list[Line]:
    """Marks for gaps and corrections too small to see in the curve. Neither hides the other."""
    marked = [
        {column: mark for each in intervals for column in span.columns(each[0], each[1])}
        for mark, intervals in ((GAP, holes), (CHANGED, earlier))
    ]
    if marked[0].keys().isdisjoint(marked[1]):
        marked = [marked[0] | marked[1]]
    return [[own.get(column, BLANK) for column in range(span.width)] for own in marked if own]


def _time_axis(span: Span, gutter: int, zone: tzinfo) -> tuple[Line, Line]:
    rule, labels = ["─"] * span.width, ""
    for instant, label in time_ticks(span.start, span.end, span.width // TICK_ROOM, zone):
        column = span.columns(instant, instant).start
        rule[column] = "┬"
        left = gutter + 1 + min(column - len(label) // 2, span.width - len(label))
        if left > len(labels) or not labels:
            labels = labels.ljust(left) + label
    return [(" " * gutter + "└" + "".join(rule), DIM)], [(labels, PLAIN)]


def _legend(keys: list[tuple[Cell, str]], indent: int, room: int) -> list[Line]:
    lines: list[Line] = []
    used = room
    for sign, meaning in keys:
        for part in wrap(meaning, room - 3, cell_len):
            size = cell_len(f"{sign[0]} {part}")
            if used + size > room:
                lines.append([(" " * indent, PLAIN)])
                used = 0
            lines[-1] += [sign, (f" {part}   ", PLAIN)]
            used += size + 3
            sign = BLANK
    return lines


def _paragraph(text: str, width: int, style: str) -> list[Line]:
    return [[(line, style)] for line in wrap(text, width, cell_len)]


def _text(lines: list[Line], colour: bool) -> str:
    return "".join(_paint(line, colour).rstrip() + "\n" for line in lines)


def _paint(line: Line, colour: bool) -> str:
    runs = [
        ("".join(text for text, _ in cells), style)
        for style, cells in groupby(line, key=lambda cell: cell[1])
    ]
    return "".join(
        f"\x1b[{style}m{text}\x1b[0m" if colour and style else text for text, style in runs
    )
