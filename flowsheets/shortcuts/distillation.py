"""McCabe-Thiele, Ponchon-Savarit and Fenske-Underwood-Gilliland beside a solved distillation column."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from traywise.flowsheets.shortcuts.classical import SimpleColumn, spread
from traywise.flowsheets.shortcuts.curves import binary_equilibrium, binary_tie_lines
from traywise.flowsheets.shortcuts.record import (
    CONSTANT,
    UNRATABLE,
    Check,
    one_efficiency,
    percent,
    record,
    unrated,
)
from traywise.flowsheets.solve.snapshot import Snapshot
from traywise.models.column.stage import StageValues
from traywise.models.shortcut import (
    distillation_rating,
    ponchon_savarit_rating,
)
from traywise.models.shortcut.multicomponent import KeySplit

CONSTANT_OVERFLOW = 0.005
"""Tighter, since many trays at a high reflux magnify a change in the flows."""


def distillation_checks(unit: SimpleColumn, stages: StageValues, snapshot: Snapshot) -> Iterator[Check]:
    solved = _Solved(unit, stages, snapshot)
    if unit.is_binary:
        yield solved.mccabe_thiele()
        if unit.column.config.energy == "balance":
            yield solved.ponchon_savarit()
    elif len(solved.by_recovery) > 1:
        yield solved.fug()


class _Solved:
    def __init__(self, unit: SimpleColumn, stages: StageValues, snapshot: Snapshot) -> None:
        self.unit, self.stages, self.column, self.config = unit, stages, unit.column, unit.column.config
        self.top, self.bottom = snapshot.streams[self.config.top], snapshot.streams[self.config.bottom]
        self.reflux = float(stages.L[0] / self.top.flow)
        (self.feed_tray,) = self.config.feeds.values()
        self.odds = np.log(self.top.flows) - np.log(self.bottom.flows)
        mixture = self.column.mixture
        staying = mixture.noncondensable | mixture.nonvolatile
        moving = (i for i in unit.components if mixture.names[i] not in staying)
        self.by_recovery = sorted(moving, key=lambda i: self.odds[i])

    @cached_property
    def q(self) -> float:
        return self.unit.q()

    def mccabe_thiele(self) -> Check:
        heavy, light = self.by_recovery
        given, reasons = self._binary()
        reasons += self._overflow() + self._pressure()
        shortcut, details = None, {"q": self.q}
        try:
            curve = binary_equilibrium(self.column.mixture, float(self.stages.P.mean()), light, heavy)
            rated = distillation_rating(equilibrium=curve, q=self.q, **given)
            shortcut, details["x_bottoms"] = rated.x_distillate, rated.x_bottoms
        except UNRATABLE as error:
            reasons.append(unrated(error))
        return self._purity("mccabe_thiele", shortcut, reasons, details)

    def ponchon_savarit(self) -> Check:
        (heavy, light), mixture = self.by_recovery, self.column.mixture
        given, reasons = self._binary()
        reasons += self._pressure()
        if not self.unit.is_adiabatic:
            reasons.append("a tray is heated or cooled")
        if given["efficiency"] != 1 and mixture.has_heat_capacity:
            reasons.append("with a Murphree efficiency, the vapour leaves a tray off its dew point")
        shortcut, details = None, {}
        try:
            rated = ponchon_savarit_rating(
                tie_lines=binary_tie_lines(mixture, float(self.stages.P.mean()), light, heavy),
                h_feed=self.unit.feed.enthalpy,
                reflux_cooling=self.unit.reflux_cooling(self.top.z),
                **given,
            )
            shortcut = rated.x_distillate
            details = {"boilup_ratio": rated.boilup_ratio, "x_bottoms": rated.x_bottoms}
        except UNRATABLE as error:
            reasons.append(unrated(error))
        return self._purity("ponchon_savarit", shortcut, reasons, details)

    def fug(self) -> Check:
        """The stages that the correlation needs for this split of the keys, at this reflux."""
        stages, mixture, order = self.stages, self.column.mixture, self.by_recovery
        cut = min(max(int((self.odds[order] < 0).sum()), 1), len(order) - 1)
        heavy, light = order[cut - 1 : cut + 1]
        ln_k = mixture.ln_k(stages.T, stages.P, stages.x, stages.y)
        ln_alpha = ln_k - ln_k[:, [heavy]]
        alpha, profile = np.exp(ln_alpha.mean(axis=0)), np.exp(ln_alpha[:, light])
        efficiency, reasons = one_efficiency(self.column, [light, heavy])
        pair = f"{mixture.names[light]} over {mixture.names[heavy]}"
        if spread(profile) > CONSTANT:
            reasons.append(f"the volatility of {pair} varies from {profile.min():.3g} to {profile.max():.3g}")
        reasons += self._overflow()
        if efficiency != 1:
            reasons.append("the trays are not ideal, and each is counted as its efficiency")
        shortcut, details = None, {"key_volatility": alpha[light]}
        try:
            if alpha[light] <= 1:
                raise ValueError("the keys do not split in order of their mean volatility")
            fed = np.zeros_like(alpha)
            fed[self.unit.components] = self.unit.feed.z[self.unit.components]
            split = KeySplit(mixture.names, alpha, fed, light, heavy, self.odds[light], self.odds[heavy])
            least = split.underwood(self.q)
            details |= {"minimum_stages": split.fenske().stages, "minimum_reflux": least.reflux_ratio}
            found = split.stages(least, self.reflux, self.unit.condenser)
            shortcut, best = found.stages, found.feed_tray / found.trays * self.config.trays
            if abs(best - self.feed_tray) > max(2, 0.15 * self.config.trays):
                reasons.append(f"the feed is far from Kirkbride's place for it, near tray {max(best, 1):.0f}")
        except UNRATABLE as error:
            reasons.append(unrated(error))
        quantity = f"equilibrium stages for this split of {mixture.names[light]} from {mixture.names[heavy]}"
        rigorous = efficiency * self.config.trays + 1 + (self.unit.condenser == "partial")
        return record(self.column, "fug", quantity, shortcut, rigorous, reasons, details)

    def _binary(self) -> tuple[dict[str, Any], list[str]]:
        """The arguments that both ratings take."""
        efficiency, reasons = one_efficiency(self.column, self.by_recovery)
        return {
            "z_feed": float(self.unit.feed.z[self.by_recovery[1]]),
            "trays": self.config.trays,
            "feed_tray": self.feed_tray,
            "reflux_ratio": self.reflux,
            "distillate_to_feed": self.top.flow / self.unit.feed.flow,
            "efficiency": efficiency,
            "condenser": self.unit.condenser,
        }, reasons

    def _purity(
        self, method: str, shortcut: float | None, reasons: list[str], details: dict[str, float]
    ) -> Check:
        light = self.by_recovery[1]
        quantity = f"mole fraction of {self.column.mixture.names[light]} in {self.config.top}"
        details = details | {"rigorous_x_bottoms": self.bottom.z[light]}
        return record(self.column, method, quantity, shortcut, self.top.z[light], reasons, details)

    def _overflow(self) -> list[str]:
        below_feed = np.arange(1, len(self.stages.V)) > self.config.stage(self.feed_tray)
        overflow = (self.reflux + 1) * self.top.flow - (1 - self.q) * self.unit.feed.flow * below_feed
        if (off := float(np.abs(overflow / self.stages.V[1:] - 1).max())) > CONSTANT_OVERFLOW:
            return [f"the vapour flow is up to {percent(off)} off constant molar overflow"]
        return []

    def _pressure(self) -> list[str]:
        if self.column.mixture.uses_pressure and spread(self.stages.P) > CONSTANT:
            return [f"the pressure varies by {percent(spread(self.stages.P))}"]
        return []
