"""The way of each stream between the symbols of a flowsheet diagram: an A* search on the grid."""

import heapq
import math
from collections.abc import Collection
from itertools import pairwise
from typing import TypeAlias

from traywise.figures.flowsheet_symbols import Box, Port, Symbol

Cell: TypeAlias = tuple[int, int]

# Each in cells of length.
BEND, CROSSING, CLOSE, LONGEST = 6, 30, 2, 320
HASTE = 1.3
"""Above one, the search is far quicker and its way a little longer at worst."""
MAX_STEPS = 12_000
"""Of one search. A way that is harder to find would be hard to follow too."""


def route(
    symbols: Collection[Symbol], cut: set[str], is_all_or_none: bool = False
) -> tuple[dict[str, list[Cell]], set[str]]:
    """The corners of each stream but those `cut`, and the streams with no way. They meet only to cross."""
    starts = {name: port for symbol in symbols for name, port in symbol.outlets.items()}
    ends = {name: port for symbol in symbols for name, port in symbol.inlets.items()}
    lengths = {n: abs(p.x - ends[n].x) + abs(p.y - ends[n].y) for n, p in starts.items() if n not in cut}
    if lost := {name for name, length in lengths.items() if length > LONGEST}:
        return {}, lost
    grid = _Grid([symbol.box for symbol in symbols])
    for name, port in [*starts.items(), *ends.items()]:
        grid.reserved[port.x + port.dx, port.y + port.dy] = name
        grid.ahead |= {(port.x + i * port.dx, port.y + i * port.dy): name for i in (2, 3)}
    routes = {}
    for name in sorted(lengths, key=lengths.__getitem__):
        if cells := grid.search(name, starts[name], ends[name]):
            routes[name] = grid.take(cells)
        else:
            lost.add(name)
            if is_all_or_none:
                break
    return routes, lost


class _Grid:
    def __init__(self, boxes: list[Box]) -> None:
        self.solid = {cell for box in boxes for cell in _cells(box, 0)}
        close = {cell for box in boxes for cell in _cells(box, 1)} - self.solid
        self.reserved: dict[Cell, str] = {}
        self.ahead: dict[Cell, str] = {}
        """Cells that a stream needs to leave its port without a kink."""
        # By whether the way is across (True), or up and down.
        self.used: dict[bool, set[Cell]] = {True: set(), False: set()}
        self.close = {True: close, False: set(close)}

    def search(self, name: str, start: Port, end: Port) -> list[Cell]:
        """Every cell on the way, or none."""
        first, last = (start.x, start.y, start.dx, start.dy), (end.x, end.y, -end.dx, -end.dy)
        costs, previous = {first: 0.0}, {first: first}
        queue = [(0.0, first)]
        closed: set[tuple[int, int, int, int]] = set()
        while queue and len(closed) < MAX_STEPS and last not in closed:
            if (state := heapq.heappop(queue)[1]) in closed:
                continue
            closed.add(state)
            x, y, dx, dy = state
            for a, b in ((dx, dy), (dy, dx), (-dy, -dx)):
                cell, onward, is_across = (x + a, y + b), (x + a, y + b, a, b), bool(a)
                is_bend = is_across != bool(dx)
                if (
                    onward in closed
                    or (cell in self.solid and onward != last)
                    or cell in self.used[is_across]
                ):
                    continue
                if self.reserved.get(cell, name) != name or (is_bend and (x, y) in self.used[is_across]):
                    continue
                cost = costs[state] + 1 + BEND * is_bend + CLOSE * (cell in self.close[is_across])
                cost += CROSSING * (cell in self.used[not is_across])
                cost += BEND * (self.ahead.get(cell, name) != name)
                if cost < costs.get(onward, math.inf):
                    costs[onward], previous[onward] = cost, state
                    distance = abs(cell[0] - end.x) + abs(cell[1] - end.y)
                    heapq.heappush(queue, (cost + HASTE * distance, onward))
        if last not in closed:
            return []
        states = [last]
        while states[-1] != first:
            states.append(previous[states[-1]])
        return [state[:2] for state in reversed(states)]

    def take(self, cells: list[Cell]) -> list[Cell]:
        """Mark the way as used, and return its corners."""
        for here, there in pairwise(cells):
            is_across = here[1] == there[1]
            self.used[is_across] |= {here, there}
            self.close[is_across] |= {
                (there[0] + side * (not is_across), there[1] + side * is_across) for side in (-1, 1)
            }
        turns = [
            b
            for a, b, c in zip(cells[:-2], cells[1:-1], cells[2:], strict=True)
            if a[0] != c[0] and a[1] != c[1]
        ]
        return [cells[0], *turns, cells[-1]]


def _cells(box: Box, margin: int) -> list[Cell]:
    across = range(box.left - margin, box.right + margin + 1)
    return [(x, y) for x in across for y in range(box.bottom - margin, box.top + margin + 1)]
