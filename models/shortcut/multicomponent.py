"""Fenske, Underwood, Gilliland and Kirkbride: constant relative volatility and constant molar overflow.

`alpha` and `feed` go by component name, the feed as flows or fractions. `light_recovery` is the share of the
light key that leaves in the distillate, and `heavy_recovery` that of the heavy key in the bottoms.
Stages include the reboiler and a partial condenser.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from traywise.models.core.errors import Infeasible, InvalidInput, suggest
from traywise.models.shortcut.arguments import MOST_TRAYS, fraction, number, one_of, positive
from traywise.models.shortcut.distillation import Condenser, first_tray
from traywise.models.shortcut.search import Array, split


@dataclass(frozen=True)
class Fenske:
    """The stages and the products at total reflux, in the unit of the feed."""

    stages: float
    distillate: dict[str, float]
    bottoms: dict[str, float]


@dataclass(frozen=True)
class Underwood:
    """The least L/D, the products there, and the `roots` between the components that distribute."""

    reflux_ratio: float
    distillate: dict[str, float]
    bottoms: dict[str, float]
    roots: tuple[float, ...]


@dataclass(frozen=True)
class FugStages:
    """Fractional `stages` include the reboiler and a partial condenser. Whole `trays` do not."""

    stages: float
    trays: int
    feed_tray: int
    reflux_ratio: float
    minimum: Underwood
    total_reflux: Fenske


def share(log_odds: Array) -> Array:
    """d / (d + b) from ln(d / b)."""
    return 1 / (1 + np.exp(-np.clip(log_odds, -600, 600)))


@dataclass(frozen=True)
class KeySplit:
    """A separation. The keys' splits are held as ln(d / b), which keeps the digits of a sharp one."""

    names: tuple[str, ...]
    alpha: Array
    feed: Array
    light: int
    heavy: int
    light_odds: float
    heavy_odds: float

    def fenske(self) -> Fenske:
        ln_alpha = np.log(self.alpha / self.alpha[self.heavy])
        stages = float((self.light_odds - self.heavy_odds) / ln_alpha[self.light])
        odds = self.heavy_odds + stages * ln_alpha
        return Fenske(stages, self._flows(share(odds)), self._flows(share(-odds)))

    def underwood(self, q: float) -> Underwood:
        # Components of one volatility split alike, so they count as one. The heaviest comes first.
        fed = self.feed > 0
        alpha, group = np.unique(self.alpha[fed], return_inverse=True)
        z = np.bincount(group, self.feed[fed]) / self.feed.sum()
        heavy, light = np.searchsorted(alpha, self.alpha[[self.heavy, self.light]]).tolist()
        roots, gaps = zip(
            *(underwood_root(alpha.tolist(), z.tolist(), q, i) for i in range(len(z) - 1)), strict=True
        )
        terms = alpha * z / np.array(gaps)

        # Let all distribute, then give the outermost to one product for as long as they overshoot.
        low, high = 0, len(z) - 1
        while True:
            recovery = (np.arange(len(z)) > high).astype(float)
            recovery[[heavy, light]] = share(np.array([self.heavy_odds, self.light_odds]))
            free = [i for i in range(low, high + 1) if i not in (heavy, light)]
            rows = terms[low:high]
            vapor, *recovery[free] = np.linalg.solve(
                np.c_[np.ones(len(rows)), -rows[:, free]], rows @ recovery
            )
            if recovery[high] > 1:
                high -= 1
            elif recovery[low] < 0:
                low += 1
            else:
                break
        # Neither the reflux nor the boil-up can be negative.
        reflux = max(0.0, float(max(vapor, 1 - q) / (z @ recovery)) - 1)
        overhead = np.zeros(len(fed))
        overhead[fed] = recovery[group]
        return Underwood(reflux, self._flows(overhead), self._flows(1 - overhead), roots[low:high])

    def stages(self, least: Underwood, reflux_ratio: float, condenser: Condenser) -> FugStages:
        first, fewest = first_tray(condenser), self.fenske()
        stages = gilliland(
            minimum_stages=fewest.stages, minimum_reflux=least.reflux_ratio, reflux_ratio=reflux_ratio
        )
        ratio = kirkbride(
            distillate=fewest.distillate,
            bottoms=fewest.bottoms,
            light_key=self.names[self.light],
            heavy_key=self.names[self.heavy],
        )
        trays = max(math.ceil(stages) - 1 - first, 1)
        feed_tray = min(max(round(stages * ratio / (1 + ratio)) + 1 - first, 1), trays)
        return FugStages(stages, trays, feed_tray, reflux_ratio, least, fewest)

    def _flows(self, shares: Array) -> dict[str, float]:
        return dict(zip(self.names, (self.feed * shares).tolist(), strict=True))


def underwood_root(alpha: list[float], z: list[float], q: float, i: int) -> tuple[float, list[float]]:
    """Underwood's root above alpha[i], and each alpha less it, which for a trace is all but zero."""
    low, high = alpha[i : i + 2]

    def gaps(up: float, down: float) -> list[float]:
        return [a - low - up * (high - low) if a <= low else a - high + down * (high - low) for a in alpha]

    def too_high(up: float, down: float) -> bool:
        return sum(a * part / gap for a, part, gap in zip(alpha, z, gaps(up, down), strict=True)) > 1 - q

    up, down = split(too_high)
    return low + up * (high - low), gaps(up, down)


def fenske(
    *,
    alpha: Mapping[str, float],
    feed: Mapping[str, float],
    light_key: str,
    heavy_key: str,
    light_recovery: float,
    heavy_recovery: float,
) -> Fenske:
    """The stages at total reflux, and how every component splits there."""
    return _key_split(alpha, feed, light_key, heavy_key, light_recovery, heavy_recovery).fenske()


def underwood(
    *,
    alpha: Mapping[str, float],
    feed: Mapping[str, float],
    light_key: str,
    heavy_key: str,
    light_recovery: float,
    heavy_recovery: float,
    q: float = 1.0,
) -> Underwood:
    """The minimum reflux. Components between the keys distribute, and those outside them may."""
    keys = _key_split(alpha, feed, light_key, heavy_key, light_recovery, heavy_recovery)
    return keys.underwood(number("q", q))


def gilliland(*, minimum_stages: float, minimum_reflux: float, reflux_ratio: float) -> float:
    """The stages at a reflux ratio, by Molokanov's equation for Gilliland's correlation."""
    fewest = positive("minimum_stages", minimum_stages)
    least = positive("minimum_reflux", minimum_reflux, or_zero=True)
    reflux = positive("reflux_ratio", reflux_ratio, or_zero=True)
    if reflux <= least:
        raise Infeasible(f"A reflux ratio of {reflux:.6g} is too little: the minimum reflux is {least:.6g}.")
    x = (reflux - least) / (reflux + 1)
    growth = (1 + 54.4 * x) / (11 + 117.2 * x) * (1 - x) / math.sqrt(x)
    if growth > math.log((MOST_TRAYS + 1) / (fewest + 1)):
        raise Infeasible(f"This takes more than {MOST_TRAYS} stages: the column is as good as pinched.")
    return (fewest + 1) * math.exp(growth) - 1


def kirkbride(
    *, distillate: Mapping[str, float], bottoms: Mapping[str, float], light_key: str, heavy_key: str
) -> float:
    """The ratio of the stages above the feed to those below, from the products' component flows."""
    top, bottom = _by_name("distillate", distillate), _by_name("bottoms", bottoms)
    d_light, d_heavy = _keys("distillate", top, light_key, heavy_key)
    b_light, b_heavy = _keys("bottoms", bottom, light_key, heavy_key)
    D, B = sum(top.values()), sum(bottom.values())
    return ((d_heavy + b_heavy) / (d_light + b_light) * D / B) ** 0.206 * (b_light / d_heavy) ** 0.412


def fug_stages(
    *,
    alpha: Mapping[str, float],
    feed: Mapping[str, float],
    light_key: str,
    heavy_key: str,
    light_recovery: float,
    heavy_recovery: float,
    q: float = 1.0,
    reflux_ratio: float | None = None,
    times_minimum: float | None = None,
    condenser: Condenser = "total",
) -> FugStages:
    """All four methods in turn, at a `reflux_ratio` or at `times_minimum` reflux."""
    name, value = one_of(reflux_ratio=reflux_ratio, times_minimum=times_minimum)
    value = positive(name, value)
    keys = _key_split(alpha, feed, light_key, heavy_key, light_recovery, heavy_recovery)
    least = keys.underwood(number("q", q))
    return keys.stages(least, value if name == "reflux_ratio" else value * least.reflux_ratio, condenser)


def _by_name(name: str, values: object, or_zero: bool = True) -> dict[str, float]:
    if not isinstance(values, Mapping):
        raise InvalidInput(f"{name} must be a dict with a number for each component, not {values!r}.")
    return {key: positive(f"{name}[{key!r}]", value, or_zero=or_zero) for key, value in values.items()}


def _keys(name: str, values: dict[str, float], light_key: str, heavy_key: str) -> list[float]:
    for role, key in (("light_key", light_key), ("heavy_key", heavy_key)):
        if key not in list(values):
            raise InvalidInput(f"{role} = {key!r} is not in {name}. {suggest(str(key), map(str, values))}")
    return [positive(f"{name}[{key!r}]", values[key]) for key in (light_key, heavy_key)]


def _key_split(
    alpha: object, feed: object, light_key: str, heavy_key: str, light_recovery: float, heavy_recovery: float
) -> KeySplit:
    volatility, flows = _by_name("alpha", alpha, or_zero=False), _by_name("feed", feed)
    if odd := volatility.keys() ^ flows.keys():
        raise InvalidInput(f"alpha and feed must name the same components, but only one has {odd.pop()!r}.")
    _keys("feed", flows, light_key, heavy_key)
    if volatility[light_key] <= volatility[heavy_key]:
        raise InvalidInput(
            f"light_key = {light_key!r} must have a higher alpha than heavy_key = {heavy_key!r}."
        )
    up, down = fraction("light_recovery", light_recovery), fraction("heavy_recovery", heavy_recovery)
    if up + down <= 1:
        raise InvalidInput(
            "light_recovery and heavy_recovery must add up to more than 1, or nothing separates."
        )
    names = tuple(flows)
    return KeySplit(
        names,
        np.array([volatility[name] for name in names]),
        np.array(list(flows.values())),
        names.index(light_key),
        names.index(heavy_key),
        math.log(up / (1 - up)),
        math.log((1 - down) / down),
    )
