"""Doubts about numbers: a user's formula that the databank contradicts, or an estimate that decides much."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.core.maths import total
from traywise.models.thermo.activity.henry import known_solubility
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
_ESTIMATE_MARGIN = math.log(20)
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
        found += _critical_point(mixture, kinds, i) if kinds.is_known[i] else ()
    return [
        Doubt("data", message)
        for message in (*found, *_pairs(mixture, kinds, samples), *_estimates(mixture, samples))
    ]


def _critical_point(mixture: Mixture, kinds: Substances, i: int) -> Iterator[str]:
    given = mixture.components.given[name := mixture.names[i]].numbers
    for key, known, unit, margin in (
        ("critical_temperature", kinds.Tc[i], "K", 0.1),
        ("critical_pressure", kinds.Pc[i], "Pa", 0.35),
    ):
        # Hydrogen and helium are often given effective constants.
        if key in given and kinds.Tc[i] > 50 and abs(math.log(given[key] / known)) > margin:
            yield (
                f"thermo.data.{name}.{key} is {given[key]:.4g} {unit}, "
                f"and the databank's {known:.4g} {unit}. Check its unit."
            )


def _pairs(mixture: Mixture, kinds: Substances, samples: Samples) -> Iterator[str]:
    """A user's activity pair whose ln gamma is several times UNIFAC's, as when its b is an energy."""
    given = [pair for pair in mixture.components.given_pairs if not set(pair) & mixture.nonvolatile]
    for pair in given if len(at := samples.liquids()) else ():
        i, j = map(mixture.names.index, pair)
        x = np.full((3, len(mixture.names)), 1e-30)
        x[:, i], x[:, j] = (0.5, 1, 1e-30), (0.5, 1e-30, 1)
        T, P = np.full((3, 1), np.median(at.T)), np.full((3, 1), 1e5)
        ln_phi, theirs = mixture.liquid(T, P, x).ln_phi[:, [i, j]], kinds.ln_gamma(T, x)[:, [i, j]]
        ours = ln_phi - ln_phi[[1, 2], [0, 1]]
        if (
            np.minimum(at.x[:, i], at.x[:, j]).max() > 0.01
            and (np.abs(ours - theirs) > 1 + np.abs(theirs)).any()
        ):
            k = np.unravel_index(np.abs(ours - theirs).argmax(), ours.shape)
            yield (
                f"thermo.pairs: for {' and '.join(pair)} it gives an activity coefficient of "
                f"{np.exp(ours[k]):.3g}, where "
                f"UNIFAC gives {np.exp(theirs[k]):.3g}. Check the order and the signs, and that b is in K: "
                "divide J/mol by 8.314, and cal/mol by 1.987."
            )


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
        yield from _compared(mixture, formula, T, known, _VAPOR_PRESSURE_MARGIN)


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
        yield from _compared(mixture, formula, T, known.ln_h, margin)
    elif solvents.sum() == 1 and not is_aqueous and len(T := _temperatures(at, i)):
        solvent = kinds.records[int(solvents.argmax())]
        if solvent and (estimate := known_solubility(kinds.records[i], solvent)):
            yield from _compared(mixture, formula, T, estimate.ln_h, _ESTIMATE_MARGIN, "an estimate of")


def _compared(
    mixture: Mixture,
    formula: UserFormula,
    T: np.ndarray,
    ln_known: Callable[[np.ndarray], np.ndarray],
    margin: float,
    whose: str = "the databank's",
) -> Iterator[str]:
    """A number need be right at only one of the temperatures, and a formula at the middle one."""
    given, known = formula(T, 0.0, mixture.constants) + 0 * T, ln_known(T)
    k = len(T) // 2 if formula.uses("T") else int(np.abs(given - known).argmin())
    if abs(gap := given[k] - known[k]) <= margin:
        return
    # A slip must explain the slope too.
    near = T[k] + np.array([-15.0, 0.0, 15.0]) * formula.uses("T")
    readings = {words: np.abs(ln - ln_known(near)).max() for words, ln in _readings(mixture, formula, near)}
    fitting = [words for words in readings if readings[words] < min(0.5 * margin, 0.55)]
    slips = sorted(fitting, key=lambda words: (words.count(" and "), readings[words]))
    slips = [words for words in slips if words.count(" and ") == slips[0].count(" and ")]
    advice = f"It would fit if {', or if '.join(slips[:2])}." if slips else "Check it, and the substance."
    yield (
        f"{formula.key} gives {math.exp(min(given[k], 700)):.3g} Pa at {T[k]:.5g} K, which is "
        f"{math.exp(min(abs(gap), 700)):.2g} times {'more' if gap > 0 else 'less'} than {whose} "
        f"{math.exp(known[k]):.3g} Pa. {advice} T is in K, and the value is in Pa unless a unit follows it."
    )


def _readings(mixture: Mixture, formula: UserFormula, T: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each usual slip in words, with the ln(value / Pa) that was meant if it is the one."""
    unit, written = math.log(formula.unit), formula.as_written(T, 0.0, mixture.constants) + 0 * T
    meant = {"": written - unit}
    if formula.uses("T"):
        meant["it is a power of 10, not of e"] = meant[""] * math.log(10)
        meant["it is a power of e, not of 10"] = meant[""] / math.log(10)
        meant["its T is in °C (write T - 273.15)"] = (
            formula.as_written(T - 273.15, 0.0, mixture.constants) - unit
        )
    for slip, ln in meant.items():
        yield from [(slip, ln + unit)] * bool(slip)
        for name, factor in _PRESSURES.items():
            yield f"{slip}{' and ' * bool(slip)}it is in {name}", ln + math.log(factor)
    if formula.kind == "henry_constant":
        for name, factor in _PER_CONCENTRATION.items():
            yield f"it is in {name}", meant[""] + math.log(factor * WATER_MOLARITY)
        for name, factor in _SOLUBILITIES.items():
            yield f"it is in {name}", math.log(factor * WATER_MOLARITY) - meant[""]
        ratio = R * float(T.mean()) * WATER_MOLARITY
        yield (
            f"it is a ratio of concentrations, gas to liquid (write L/L after it, or multiply it by "
            f"{ratio:.3g})",
            meant[""] + math.log(ratio),
        )


def _estimates(mixture: Mixture, samples: Samples) -> Iterator[str]:
    at = samples.where(samples.L * samples.V > 0) if mixture.components.rough else samples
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
