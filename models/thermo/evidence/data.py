"""Doubts about numbers: a user's formula that the databank contradicts, or an estimate that decides much."""

import math
from collections.abc import Iterator

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.core.maths import total
from traywise.models.thermo.evidence.samples import PRESENT, Samples
from traywise.models.thermo.evidence.substances import Substances
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.pure.correlations import Correlation, R
from traywise.models.thermo.pure.user_formula import WATER_MOLARITY, UserFormula

_PRESSURES = {
    "kPa": 1e3,
    "bar": 1e5,
    "atm": 101325.0,
    "MPa": 1e6,
    "mmHg": 133.322,
    "psi": 6894.76,
    "mbar": 100.0,
}
_PER_CONCENTRATION = {"Pa m3/mol": 1.0, "atm m3/mol": 101325.0, "atm L/mol": 101.325}
_SOLUBILITIES = {"mol/(L atm)": 101.325, "mol/(m3 Pa)": 1.0}
_VAPOR_PRESSURE_MARGIN, _HENRY_MARGIN = math.log(1.3), math.log(3)
_DECIDES = 0.1
"""The share of a gas that dissolves at one place, or of a liquid that a component makes up."""


def data_doubts(mixture: Mixture, kinds: Substances, samples: Samples) -> list[Doubt]:
    found: list[str] = []
    for i, name in enumerate(mixture.names):
        formulas = mixture.components.given[name].formulas
        if kinds.is_known[i] and (formula := formulas.get("vapor_pressure")):
            found += _vapor_pressure(mixture, kinds, samples, i, formula)
        if kinds.is_known[i] and (formula := formulas.get("henry_constant")):
            found += _henry_constant(mixture, kinds, samples, i, formula)
    return [Doubt("data", message) for message in (*found, *_estimates(mixture, samples))]


def _temperatures(samples: Samples, i: int) -> np.ndarray:
    """Those at which the component meets both phases, or else any."""
    is_there = samples.x[:, i] + samples.y[:, i] > PRESENT
    is_split = is_there & (samples.L * samples.V > 0)[:, 0]
    return np.sort(samples.T[is_split if is_split.any() else is_there, 0])


def _vapor_pressure(
    mixture: Mixture, kinds: Substances, at: Samples, i: int, formula: UserFormula
) -> Iterator[str]:
    if not isinstance(known := kinds.vapor_pressures.items[i], Correlation):
        return
    span = np.linspace(known.low, known.high, 50)
    span = span[known(span) > math.log(100)]
    if not len(T := _temperatures(at, i)) and formula.uses("T"):
        T = span[[np.abs(known(span) - math.log(1e5)).argmin()]] if len(span) else T
    if len(T) and len(span):
        T = np.clip(T, span[0], span[-1])
        yield from _compared(mixture, formula, T, known(T), _VAPOR_PRESSURE_MARGIN)


def _henry_constant(
    mixture: Mixture, kinds: Substances, at: Samples, i: int, formula: UserFormula
) -> Iterator[str]:
    solvents = np.array([name not in mixture.dissolved_gases() for name in mixture.names])
    is_aqueous = np.array_equal(solvents, kinds.is_water)
    if len(liquids := at.liquids()):
        is_aqueous = bool((total(liquids.x * kinds.is_water) > 0.9 * total(liquids.x * solvents)).all())
    # What ionises wholly has no constant to compare with.
    if (
        is_aqueous
        and (known := kinds.in_water[i])
        and kinds.records[i]["formula"] not in ("ClH", "BrH", "HNO3")
    ):
        T = _temperatures(at, i)
        T = T if len(T) else np.array([298.15])
        margin = _HENRY_MARGIN + 0.012 * float(np.abs(T - np.clip(T, known.low, known.high)).max())
        yield from _compared(mixture, formula, T, known.a + known.b / T, margin)


def _compared(
    mixture: Mixture, formula: UserFormula, T: np.ndarray, known: np.ndarray, margin: float
) -> Iterator[str]:
    """A number need be right at only one of the temperatures, and a formula at the middle one."""
    given = formula(T, 0.0, mixture.constants) + 0 * T
    k = len(T) // 2 if formula.uses("T") else int(np.abs(given - known).argmin())
    if abs(gap := given[k] - known[k]) <= margin:
        return
    readings = {words: abs(ln - known[k]) for words, ln in _readings(mixture, formula, T[k], given[k])}
    slips = [words for words in sorted(readings, key=readings.__getitem__) if readings[words] < 0.5 * margin]
    advice = f"It would fit if {', or if '.join(slips[:2])}." if slips else "Check it, and the substance."
    yield (
        f"{formula.key} gives {math.exp(min(given[k], 700)):.3g} Pa at {T[k]:.5g} K, which is "
        f"{math.exp(min(abs(gap), 700)):.2g} times {'more' if gap > 0 else 'less'} than the databank's "
        f"{math.exp(known[k]):.3g} Pa. {advice} T is in K, and the value is in Pa unless a unit follows it."
    )


def _readings(
    mixture: Mixture, formula: UserFormula, T: float, ln_value: float
) -> Iterator[tuple[str, float]]:
    """Each usual slip in words, with the ln(value / Pa) that was meant if it is the one."""
    meant = {"": ln_value}
    if formula.uses("T"):
        meant |= {
            "it is a power of 10, not of e": ln_value * math.log(10),
            "it is a power of e, not of 10": ln_value / math.log(10),
        }
        meant["its T is in °C (write T - 273.15)"] = float(
            formula.as_written(np.array(T - 273.15), 0.0, mixture.constants)
        )
    for slip, ln in meant.items():
        if math.isfinite(ln):
            yield from [(slip, ln)] * bool(slip)
            for unit, factor in _PRESSURES.items():
                yield f"{slip}{' and ' * bool(slip)}it is in {unit}", ln + math.log(factor)
    if formula.kind == "henry_constant":
        for unit, factor in _PER_CONCENTRATION.items():
            yield f"it is in {unit}", ln_value + math.log(factor * WATER_MOLARITY)
        for unit, factor in _SOLUBILITIES.items():
            yield f"it is in {unit}", math.log(factor * WATER_MOLARITY) - ln_value
        ratio = R * T * WATER_MOLARITY
        yield (
            f"it is a ratio of concentrations, gas to liquid (multiply it by {ratio:.3g})",
            ln_value + math.log(ratio),
        )


def _estimates(mixture: Mixture, samples: Samples) -> Iterator[str]:
    at = samples.where(samples.L * samples.V > 0)
    for names, doubt in mixture.components.rough.items() if len(at) else ():
        first, second = (mixture.names.index(name) for name in names)
        share = at.x[:, first]
        if names[0] in mixture.dissolved_gases():
            dissolved = at.L[:, 0] * share
            share = (
                dissolved / (dissolved + at.V[:, 0] * at.y[:, first]) * (at.carried()[:, first] > _DECIDES)
            )
        if (weights := np.minimum(share, at.x[:, second])).max() > _DECIDES:
            yield f"The answer at {at.places[weights.argmax()]} hangs on an estimate. {doubt}"
