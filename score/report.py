"""Figures beside their targets, as Markdown tables that also line up in a terminal."""

from collections.abc import Mapping
from typing import Literal, SupportsFloat

Figures = Mapping[str, SupportsFloat]
Target = tuple[Literal[">=", "<="], float] | None  # None is for a figure that is only reported.
Targets = dict[str, Target]

OURS = "Sineswarm"


def is_met(target: Target, value: float) -> bool:
    """A value that is not a number meets no target."""
    if target is None:
        return True
    relation, limit = target
    return value >= limit if relation == ">=" else value <= limit


def missed(targets: Targets, figures: Figures) -> list[str]:
    return [name for name, target in targets.items() if not is_met(target, float(figures[name]))]


def table(targets: Targets, columns: Mapping[str, Figures]) -> str:
    """A column for each system. A dash marks a figure that a system does not produce."""
    misses = missed(targets, columns[OURS])
    rows = [["Figure", "Target", *columns]]
    for name, target in targets.items():
        cells = {system: f"{float(row[name]):.2f}" if name in row else "-" for system, row in columns.items()}
        if name in misses:
            cells[OURS] = f"missed: {cells[OURS]}"
        rows.append([name, f"{target[0]} {target[1]}" if target else "", *cells.values()])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = [[row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
