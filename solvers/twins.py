"""Equations that many blocks have alike, which are written out in Pyomo only for the first.

The others are evaluated by its tape, in their own variables. Whoever needs their Pyomo constraints builds
them, by the same code.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from pyomo.core import Block, Constraint, Objective


class Pattern:
    """What `build` adds to `blocks[0]`: equations of its own, and sub-blocks of equations."""

    def __init__(self, blocks: Sequence[Any], build: Callable[[], None]) -> None:
        self.blocks, block = blocks, blocks[0]
        before = set(block.component_map((Constraint, Block)))
        build()
        added = [
            part for name, part in block.component_map((Constraint, Block)).items() if name not in before
        ]
        own = [row for part in added if part.ctype is Constraint for row in part.values()]
        self.groups = {id(part): rows for part in added if part.ctype is Block and (rows := _rows_of(part))}
        """Its rows, under the keys of `row_groups`."""
        if own:
            self.groups[id(own)] = own
            vars(block).setdefault("_apart", []).append(own)

    def places(self, symbols: Sequence[Any]) -> list[Any]:
        """Where in its blocks each symbol is, or else the symbol itself."""
        slots = {id(block): slot for slot, block in enumerate(self.blocks)}
        return [
            symbol
            if (slot := slots.get(id(symbol.parent_block()))) is None
            else (slot, symbol.parent_component().local_name, symbol.index())
            for symbol in symbols
        ]


class Twin:
    """The equations of `pattern`, yet to be built in `blocks[0]`.

    A variable or parameter in one of the pattern's blocks stands for its namesake here. Any other is shared.
    """

    def __init__(self, blocks: Sequence[Any], pattern: Pattern, build: Callable[[], None]) -> None:
        self.blocks, self.pattern, self._build, self.is_built = blocks, pattern, build, False
        self.groups = {key: [Pending(self, row) for row in rows] for key, rows in pattern.groups.items()}

    def build(self) -> None:
        if not self.is_built:
            self.is_built = True
            self._build()

    def symbols(self, places: Sequence[Any]) -> list[Any]:
        parts = list(map(vars, self.blocks))
        return [parts[at[0]][at[1]]._data[at[2]] if at.__class__ is tuple else at for at in places]


class Pending:
    """The stand-in for one equation of a twin."""

    __slots__ = ("like", "twin")
    active, ctype = True, Constraint

    def __init__(self, twin: Twin, like: Any) -> None:
        self.twin, self.like = twin, like

    def built(self) -> Any:
        self.twin.build()
        block, like = self.twin.blocks[0], self.like
        if like.parent_block() is not self.twin.pattern.blocks[0]:
            block = block.component(like.parent_block().local_name)
        return block.component(like.parent_component().local_name)[like.index()]


def build_alike(key: Hashable, blocks: Sequence[Any], build: Callable[[], None]) -> None:
    """`build` adds equations, and nothing else, to `blocks[0]` or in new sub-blocks of it.

    It is called at once for the first with this `key` in a model, and for the others only at need.
    """
    patterns = vars(blocks[0].model()).setdefault("_patterns", {})
    if key in patterns:
        vars(blocks[0]).setdefault("_twins", []).append(Twin(blocks, patterns[key], build))
    else:
        patterns[key] = Pattern(blocks, build)


def twins_in(block: Any) -> Iterator[Twin]:
    """Those that are not built."""
    blocks = list(block.block_data_objects(active=True))
    return (twin for each in blocks for twin in vars(each).get("_twins", ()) if not twin.is_built)


def build_twins(model: Any) -> None:
    """Write out every equation."""
    for twin in twins_in(model):
        twin.build()


def forget_twins(model: Any) -> None:
    """Make it a plain Pyomo model, which can be changed and cloned."""
    build_twins(model)
    for block in model.block_data_objects():
        for note in ("_patterns", "_twins", "_apart"):
            vars(block).pop(note, None)


def named_rows(block: Any, names: Sequence[str]) -> list[Any]:
    """The block's equations of these names, and their stand-ins. A compiled model has one or the other."""
    rows = [row for part in map(block.component, names) if part is not None for row in part.values()]
    for twin in vars(block).get("_twins", ()):
        first = [part for part in map(twin.pattern.blocks[0].component, names) if part is not None]
        wanted = {id(row) for part in first for row in part.values()}
        rows += [row for group in twin.groups.values() for row in group if id(row.like) in wanted]
    return rows


def row_groups(model: Any) -> dict[int, list[Any]]:
    """The written constraints and objectives, block by block. Those of a pattern are a group apart."""
    groups = {}
    for block in model.block_data_objects(active=True):
        rows = _rows_of(block)
        for own in vars(block).get("_apart", ()):
            groups[id(own)], taken = own, set(map(id, own))
            rows = [row for row in rows if id(row) not in taken]
        if rows:
            groups[id(block)] = rows
    return groups


def _rows_of(block: Any) -> list[Any]:
    return [row for part in block.component_map((Constraint, Objective)).values() for row in part.values()]
