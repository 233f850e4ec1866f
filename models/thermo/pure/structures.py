"""Molecules as graphs, from SMILES or from a condensed formula such as CH3CH(OH)CH3."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

MAX_ATOMS = 40
_MAX_STEPS = 20_000
_VALENCES = {"C": (4,), "N": (3,), "O": (2,), "S": (2, 4, 6), "F": (1,), "Cl": (1,), "Br": (1,), "I": (1,)}
_TOKEN = re.compile(r"NO2|C(\d+)H(\d+)|(Cl|Br|[CNOSFI])(?:H(\d*)|(\d+))?")


@dataclass
class Molecule:
    """The atoms other than hydrogen, each with its hydrogens and its neighbours."""

    elements: list[str] = field(default_factory=list)
    hydrogens: list[int] = field(default_factory=list)
    bonds: list[tuple[int, int]] = field(default_factory=list)

    def neighbours(self, i: int) -> list[int]:
        return [a + b - i for a, b in self.bonds if i in (a, b)]

    def atoms(self) -> Counter[str]:
        return Counter(self.elements) + Counter(H=sum(self.hydrogens))

    def signature(self) -> list[int]:
        """Equal for two drawings of one molecule, by Weisfeiler and Leman's test. Stereoisomers are equal."""
        labels: list[Any] = list(zip(self.elements, self.hydrogens, strict=True))
        around = [self.neighbours(i) for i in range(len(labels))]
        for _ in range(len(labels)):
            labels = [
                hash((own, *sorted(hash(labels[j]) for j in near)))
                for own, near in zip(labels, around, strict=True)
            ]
        return sorted(labels)

    def groups(self) -> set[str]:
        """Which of "hydroxyl", "carbonyl", "carboxyl", "ether" and "amine" it has."""
        found = set()
        for i, element in enumerate(self.elements):
            near = self.neighbours(i)
            oxygens = [
                self.hydrogens[j] for j in near if self.elements[j] == "O" and len(self.neighbours(j)) == 1
            ]
            if element == "C" and oxygens:
                found.add(
                    "carboxyl" if sorted(oxygens) == [0, 1] else "hydroxyl" if oxygens[0] else "carbonyl"
                )
            on_carbon = bool(near) and all(self.elements[j] == "C" for j in near)
            if element == "O" and on_carbon and len(near) == 2:
                found.add("ether")
            if (
                element == "N"
                and on_carbon
                and all(self.hydrogens[j] + len(self.neighbours(j)) == 4 for j in near)
            ):
                found.add("amine")
        return found


def from_smiles(smiles: str) -> Molecule:
    """For SMILES with explicit double bonds, as the databank has them."""
    molecule, used, stated = Molecule(), list[int](), list[int | None]()
    last, order, branches, rings = -1, 1, [], dict[str, tuple[int, int]]()

    def join(a: int, b: int, order: int) -> None:
        molecule.bonds.append((a, b))
        used[a] += order
        used[b] += order

    for token in re.findall(r"\[[^]]*\]|Cl|Br|%\d\d|.", smiles):
        if token in "=#":
            order = 2 if token == "=" else 3
        elif token == "(":
            branches.append(last)
        elif token in ").":
            last = branches.pop() if token == ")" else -1
        elif token.lstrip("%").isdigit():
            if token in rings:
                other, first = rings.pop(token)
                join(other, last, max(order, first))
            else:
                rings[token] = last, order
            order = 1
        elif atom := re.match(r"\[?\d*([A-Za-z][a-z]?)@*(?:H(\d*))?", token):
            molecule.elements.append(atom[1])
            used.append(0)
            stated.append(None if token[0] != "[" else 0 if atom[2] is None else int(atom[2] or 1))
            if last >= 0:
                join(last, len(used) - 1, order)
            last, order = len(used) - 1, 1
    for element, bonded, count in zip(molecule.elements, used, stated, strict=True):
        valence = next((v for v in _VALENCES.get(element, ()) if v >= bonded), bonded)
        molecule.hydrogens.append(valence - bonded if count is None else count)
    return molecule


@dataclass
class _Part:
    """An atom or a group of a condensed formula. Its first atom makes `free` bonds to other parts."""

    molecule: Molecule
    free: tuple[int, ...]
    is_guess: bool = False


def from_condensed(formula: str) -> tuple[list[Molecule], bool] | None:
    """The molecules that a chemist may read, likeliest first, and whether an alkyl group may be branched."""
    if not (parts := _parts(formula)) or sum(len(part.molecule.elements) for part in parts) > MAX_ATOMS:
        return None
    steps = iter(range(_MAX_STEPS))

    def grow(
        open_: list[tuple[int, int]], links: list[tuple[int, int]], k: int
    ) -> Iterator[list[tuple[int, int]]]:
        """`open_` has the parts before the k-th that still lack bonds. The nearest is tried first."""
        if k == len(parts):
            yield from [links] * (not open_ and _is_tree(links, k))
        elif next(steps, None) is not None and (open_ or not k):
            for free in parts[k].free:
                for rest, new, left in _bondings(open_, free):
                    yield from grow(rest + [(k, left)] * (left > 0), links + [(j, k) for j in new], k + 1)

    # An atom bonds to those that are written nearest to it.
    readings = sorted((sum(b - a for a, b in links), links) for links in grow([], [], 0))
    molecules = [_joined(parts, links) for reach, links in readings if reach <= readings[0][0] + 1]
    return (molecules, any(part.is_guess for part in parts)) if molecules else None


def _joined(parts: list[_Part], links: list[tuple[int, int]]) -> Molecule:
    whole, firsts = Molecule(), []
    for part in parts:
        firsts.append(start := len(whole.elements))
        whole.elements += part.molecule.elements
        whole.hydrogens += part.molecule.hydrogens
        whole.bonds += [(start + a, start + b) for a, b in part.molecule.bonds]
    whole.bonds += [(firsts[a], firsts[b]) for a, b in links]
    return whole


def _bondings(
    open_: list[tuple[int, int]], free: int
) -> Iterator[tuple[list[tuple[int, int]], list[int], int]]:
    """Each way in which a new part can bond: the parts left open, those that it joins, and its bonds left."""
    if open_ and free:
        *below, (j, lacking) = open_
        for order in range(1, min(lacking, free, 3) + 1):
            if order < lacking:
                yield [*below, (j, lacking - order)], [j], free - order
            else:
                yield from ((rest, [j, *new], left) for rest, new, left in _bondings(below, free - order))
    yield open_, [], free


def _is_tree(links: list[tuple[int, int]], count: int) -> bool:
    group = list(range(count))
    for a, b in links:
        group = [group[a] if g == group[b] else g for g in group]
    return len(links) == count - 1 and len(set(group)) == 1


def _parts(formula: str) -> list[_Part] | None:
    text = re.sub(r"[-=≡#]", " ", formula).replace("O2H", "OOH")
    # A hydrogen may stand before its atom at the start of a formula or a bracket: HOCH2..., H2N...
    text = re.sub(
        r"(^|\()(H\d*)([CNOS])(?!l)(?:H(?!\d)())?", lambda m: m[1] + m[3] + _summed(m[2], m[4]), text
    )
    while bracket := re.search(r"\(([^()]+)\)(\d{0,2})", text):
        text = f"{text[: bracket.start()]}{f' {bracket[1]} ' * int(bracket[2] or 1)}{text[bracket.end() :]}"
        if len(text) > 10 * MAX_ATOMS:
            return None
    if _TOKEN.sub("", text).strip():
        return None
    parts = []
    for token in _TOKEN.finditer(text):
        if token[0] == "NO2":
            parts.append(_Part(from_smiles("[N+](=O)[O-]"), (1,)))
        elif token[1]:
            if (group := _hydrocarbon(int(token[1]), int(token[2]))) is None:
                return None
            parts += group
        else:
            hydrogens = 0 if token[4] is None else int(token[4] or 1)
            free = tuple(v - hydrogens for v in _VALENCES[token[3]] if v > hydrogens)
            parts += [_Part(Molecule([token[3]], [hydrogens]), free)] * min(int(token[5] or 1), MAX_ATOMS + 1)
    return parts


def _summed(before: str, after: str | None) -> str:
    return f"H{int(before[1:] or 1) + (after is not None)}"


def _hydrocarbon(carbons: int, hydrogens: int) -> list[_Part] | None:
    """Phenyl, vinyl, an alkyl group, or a run of CH2."""
    if not 0 < carbons <= MAX_ATOMS:
        return None
    if ring := {(6, 5): "[C]1=CC=CC=C1", (2, 3): "[CH]=C"}.get((carbons, hydrogens)):
        return [_Part(from_smiles(ring), (1,))]
    if hydrogens == 2 * carbons + 1:
        return [_Part(from_smiles("[CH2]" + "C" * (carbons - 1)), (1,), carbons > 2)]
    return [_Part(Molecule(["C"], [2]), (2,), carbons > 2)] * carbons if hydrogens == 2 * carbons else None
