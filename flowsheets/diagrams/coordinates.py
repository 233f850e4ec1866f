"""What the two axes of a McCabe-Thiele diagram measure, and which components they follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.shortcuts.classical import SimpleColumn, as_contactor, as_simple_column
from traywise.flowsheets.solve.snapshot import Snapshot
from traywise.models.column.column import Column
from traywise.models.column.stage import StageValues
from traywise.models.thermo.reactive import ReactiveSolvent

TRACE = 1e-20
"""A mole fraction that the model holds only so that it has a logarithm."""
LEAST_AMINE = 1e-3
"""Wash water and reflux hold less, and have no loading to speak of."""


@dataclass
class Solute:
    """One component's mole fraction, or its ratio to all the rest."""

    i: int
    in_ratios: bool = False

    def of(self, fraction: np.ndarray) -> np.ndarray:
        return np.where(fraction < 1, fraction / (1 - fraction), np.nan) if self.in_ratios else fraction

    def liquid(self, x: np.ndarray) -> np.ndarray:
        return self.of(x[..., self.i])

    def vapor(self, y: np.ndarray, P: np.ndarray) -> np.ndarray:
        return self.liquid(y)


@dataclass
class Keys:
    """The light key's share of the two keys, as Hengstebeck drew it. In a binary, its mole fraction."""

    light: int
    heavy: int

    def liquid(self, x: np.ndarray) -> np.ndarray:
        return x[..., self.light] / (x[..., self.light] + x[..., self.heavy])

    def vapor(self, y: np.ndarray, P: np.ndarray) -> np.ndarray:
        return self.liquid(y)


@dataclass
class Loading:
    """An acid gas per mole of amine, and its partial pressure in Pa."""

    i: int
    solvent: ReactiveSolvent

    def amine(self, x: np.ndarray) -> Any:
        return self.solvent.amine(np.moveaxis(x, -1, 0))

    def liquid(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.amine(x) > LEAST_AMINE, x[..., self.i] / self.amine(x), np.nan)

    def vapor(self, y: np.ndarray, P: np.ndarray) -> np.ndarray:
        return y[..., self.i] * P[..., 0]


Coordinates = Solute | Keys | Loading


def fed(column: Column) -> np.ndarray:
    """Each component's share of all that enters."""
    flows = np.sum([stream.values().flows for stream in column.inlets], axis=0)
    return flows / flows.sum()


def moving(column: Column) -> list[int]:
    """The components that enter and can cross between the phases."""
    mixture, z = column.mixture, fed(column)
    staying = mixture.noncondensable | mixture.nonvolatile
    return [i for i, name in enumerate(mixture.names) if z[i] > TRACE and name not in staying]


def is_binary(column: Column) -> bool:
    """Whether two components boil and condense here, and there are no others."""
    present = np.flatnonzero(fed(column) > TRACE).tolist()
    return (
        column.config.energy != "isothermal"
        and SimpleColumn(column, column.inlets[0].values(), present).is_binary
    )


def plain_column(column: Column) -> SimpleColumn | None:
    """The column as a `SimpleColumn`, without the nominal trace of gas that a solvent brings along."""
    simple = as_simple_column(column)
    return simple and SimpleColumn(column, simple.feed, np.flatnonzero(simple.feed.z > TRACE).tolist())


def split_odds(column: Column, snapshot: Snapshot) -> np.ndarray:
    """ln(top / bottom) of each component's flows."""
    top, bottom = (snapshot.streams[name].flows for name in (column.config.top, column.config.bottom))
    return np.log(np.maximum(top, 1e-300)) - np.log(np.maximum(bottom, 1e-300))


def key_pair(column: Column, snapshot: Snapshot) -> Keys:
    """The neighbours between which the products divide. Traces count only if there are no others."""
    odds, z, found = split_odds(column, snapshot), fed(column), moving(column)
    major = [i for i in found if z[i] > 1e-3 * z[found].max()]
    order = sorted(major if len(major) > 1 else found, key=lambda i: odds[i])
    cut = min(max(int((odds[order] < 0).sum()), 1), len(order) - 1)
    return Keys(order[cut], order[cut - 1])


def solutes(column: Column, stages: StageValues) -> list[int]:
    if column.mixture.reactive:
        gases = map(column.mixture.names.index, column.mixture.acid_gases())
        return [i for i in gases if i in moving(column)]
    if contactor := as_contactor(column):
        k = np.exp(column.mixture.ln_k(stages.T, stages.P, stages.x, stages.y)).mean(axis=0)
        return [i for i in contactor.solutes(k) if i in moving(column)]
    carriers = stages.x.mean(axis=0).argmax(), stages.y.mean(axis=0).argmax()
    return [i for i in moving(column) if i not in carriers] or moving(column)


def key_solute(plant: FlowsheetModel, stages: StageValues, among: Sequence[int]) -> int:
    """One that a spec names, or else the one whose absorption factor is nearest to one."""
    names = plant.mixture.names
    for spec in plant.active_specs():
        if len(spec.path) == 3 and spec.path[2] in [names[i] for i in among]:
            return names.index(spec.path[2])
    stripping = np.log(stages.y / stages.x).mean(axis=0) + np.log(stages.V.sum() / stages.L.sum())
    return min(among, key=lambda i: abs(stripping[i]))
