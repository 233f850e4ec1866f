"""What kind of substance each component is, and the property model that suits them together."""

import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from traywise.models.core.errors import InvalidInput
from traywise.models.thermo.activity.excess import Unifac
from traywise.models.thermo.activity.groups import assigned_groups, unifac_model
from traywise.models.thermo.activity.henry import WATER, Solubility, known_solubility
from traywise.models.thermo.cubic.mixture import PengRobinson
from traywise.models.thermo.cubic.pairs import known_kij, vapor_kij
from traywise.models.thermo.pure import databank
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.correlations import Correlation
from traywise.models.thermo.pure.databank import Record
from traywise.models.thermo.pure.properties import Property
from traywise.models.thermo.table import CRITICAL


class Substances:
    """The databank's word on some components. One that it does not know has no kind, and NaN for numbers."""

    def __init__(self, records: Sequence[Record | None]) -> None:
        self.records: list[Record] = [record or {} for record in records]
        self.cas = [record.get("cas") for record in self.records]
        self.is_known = np.array([bool(record) for record in self.records])
        self.is_water = np.array([cas == WATER for cas in self.cas])
        self.is_nonpolar = np.array([bool(r and databank.is_nonpolar(r)) for r in self.records])
        self.is_hydrocarbon = np.array(
            [bool(r and re.fullmatch(r"C\d*H\d*", r["formula"])) for r in self.records]
        )
        self.is_polar = self.is_known & ~self.is_nonpolar
        self.Tc, self.Pc, self.omega = map(self.numbers, CRITICAL)

    def numbers(self, key: str) -> np.ndarray:
        return np.array([record.get(key) for record in self.records], dtype=float)

    @functools.cached_property
    def vapor_pressures(self) -> Property:
        found = [record.get("vapor_pressure") for record in self.records]
        return Property("", [Correlation.from_record(one) if one else np.nan for one in found])

    def ln_vapor_pressures(self, T: np.ndarray) -> np.ndarray:
        return np.asarray(self.vapor_pressures(T, 0.0, {}))

    @functools.cached_property
    def unifac(self) -> tuple[list[int], Unifac | None]:
        """The components that UNIFAC can take together, and their model."""
        members: list[int] = []
        model, groups = None, [assigned_groups(cas) if cas else {} for cas in self.cas]
        everyone = sorted((i for i, found in enumerate(groups) if found), key=lambda i: not self.is_water[i])
        for trial in (everyone, *([i] for i in everyone)):
            try:
                both = members + trial
                model, members = unifac_model([str(i) for i in both], [groups[i] for i in both]), both
            except (InvalidInput, ValueError):
                continue
            if members == everyone:
                break
        return members, model

    def ln_gamma(self, T: np.ndarray, x: np.ndarray) -> np.ndarray:
        """By UNIFAC, for the liquids that are nine tenths its members. NaN elsewhere."""
        members, model = self.unifac
        found = np.full(x.shape, np.nan)
        if model is not None:
            amounts = x[:, members] + 1e-100
            share = amounts.sum(axis=1, keepdims=True)
            found[:, members] = np.where(share > 0.9, model(1 / T, amounts / share)[0], np.nan)
        return found

    @functools.cached_property
    def in_water(self) -> list[Solubility | None]:
        water = next((record for record in self.records if record.get("cas") == WATER), None)
        return [known_solubility(record, water) if record and water else None for record in self.records]

    @functools.cached_property
    def cubic(self) -> tuple[list[int], PengRobinson | None]:
        """The components that have critical constants, and Peng and Robinson's equation for them."""
        members = np.flatnonzero(np.isfinite(self.Tc + self.Pc + self.omega)).tolist()
        if not members:
            return [], None
        kij = {}
        for a, i in enumerate(members):
            for b, j in enumerate(members[a + 1 :], a + 1):
                known = (
                    known_kij(self.records[i], self.records[j]) if not self.is_water[[i, j]].any() else None
                )
                kij[a, b] = known[0] if known else vapor_kij(self.records[i], self.records[j])
        fields: dict[str, Any] = {
            "Tc": self.Tc[members],
            "Pc": self.Pc[members],
            "omega": self.omega[members],
        }
        names = Components([str(i) for i in members], {})
        return members, PengRobinson(components=names, ideal_gas=None, pairs={}, other_kij=kij, **fields)

    def gases(self, T: float) -> np.ndarray:
        """Which are gases at T: near their critical point, or light and without UNIFAC groups."""
        is_lone = np.ones(len(self.cas), dtype=bool)
        is_lone[self.unifac[0]] = False
        return (0.95 * self.Tc < T) | (is_lone & (self.Tc < 450))


def substances_of(components: Components) -> Substances:
    return _substances(tuple((components.certain(name) or {}).get("asked") for name in components.names))


@functools.lru_cache(maxsize=32)
def _substances(names: tuple[str | None, ...]) -> Substances:
    return Substances([databank.substance(name) if name else None for name in names])
