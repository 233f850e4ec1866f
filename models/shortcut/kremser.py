"""Kremser's equation: countercurrent stages with straight operating and equilibrium lines."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, overload

from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.shortcut.arguments import choice, fraction, murphree, one_of, positive


@dataclass(frozen=True)
class KremserStages:
    """Fractional equilibrium `stages`, and the fractional `real_stages` that do as much at the efficiency."""

    stages: float
    real_stages: float
    overall_efficiency: float
    absorption_factor: float
    stripping_factor: float
    x_out: float
    y_out: float


@dataclass(frozen=True)
class KremserRating:
    """The outlets, and the fate of the solute in each inlet.

    `absorbed` is the fraction of the gas's solute that leaves in the liquid, and `stripped` the fraction
    of the liquid's that leaves in the gas. Their complements keep their digits however small they are.
    """

    x_out: float
    y_out: float
    absorbed: float
    not_absorbed: float
    stripped: float
    not_stripped: float
    overall_efficiency: float
    absorption_factor: float
    stripping_factor: float


@overload
def absorption_factor(*, k: float, liquid: float, gas: float) -> float: ...
@overload
def absorption_factor(*, k: Mapping[str, float], liquid: float, gas: float) -> dict[str, float]: ...
def absorption_factor(
    *, k: float | Mapping[str, float], liquid: float, gas: float
) -> float | dict[str, float]:
    """A = L / (K V), for one K or for each of a mapping by component. K may be 0 or infinite."""
    if isinstance(k, Mapping):
        return {name: absorption_factor(k=each, liquid=liquid, gas=gas) for name, each in k.items()}
    factor = stripping_factor(k=k, liquid=liquid, gas=gas)
    return 1 / factor if factor else math.inf


@overload
def stripping_factor(*, k: float, liquid: float, gas: float) -> float: ...
@overload
def stripping_factor(*, k: Mapping[str, float], liquid: float, gas: float) -> dict[str, float]: ...
def stripping_factor(
    *, k: float | Mapping[str, float], liquid: float, gas: float
) -> float | dict[str, float]:
    """S = K V / L, for one K or for each of a mapping by component. K may be 0 or infinite."""
    if isinstance(k, Mapping):
        return {name: stripping_factor(k=each, liquid=liquid, gas=gas) for name, each in k.items()}
    k = k if isinstance(k, float) and k == math.inf else positive("k", k, or_zero=True)
    return k * positive("gas", gas) / positive("liquid", liquid)


def kremser_rating(
    *,
    k: float,
    liquid: float,
    gas: float,
    trays: float,
    x_in: float = 0.0,
    y_in: float = 0.0,
    efficiency: float = 1.0,
) -> KremserRating:
    """What an absorber or stripper with constant flows does with so many trays, whole or not."""
    stripping = stripping_factor(k=positive("k", k), liquid=liquid, gas=gas)
    positive("k * gas / liquid", stripping)
    x_in, y_in = fraction("x_in", x_in, or_zero=True), fraction("y_in", y_in, or_zero=True)
    overall = _lewis(murphree(efficiency), stripping)
    stages = overall * positive("trays", trays, or_zero=True)
    absorbed, not_absorbed = _shares(-math.log(stripping), stages)
    stripped, not_stripped = _shares(math.log(stripping), stages)
    return KremserRating(
        x_out=not_stripped * x_in + stripped * y_in / k,
        y_out=not_absorbed * y_in + absorbed * k * x_in,
        absorbed=absorbed,
        not_absorbed=not_absorbed,
        stripped=stripped,
        not_stripped=not_stripped,
        overall_efficiency=overall,
        absorption_factor=1 / stripping,
        stripping_factor=stripping,
    )


def kremser_stages(
    *,
    k: float,
    liquid: float,
    gas: float,
    x_in: float = 0.0,
    y_in: float = 0.0,
    y_out: float | None = None,
    absorbed: float | None = None,
    x_out: float | None = None,
    stripped: float | None = None,
    efficiency: float = 1.0,
    flows: Literal["constant", "mean"] = "constant",
) -> KremserStages:
    """Stages for an absorber (give `y_out` or `absorbed`) or a stripper (`x_out` or `stripped`).

    `liquid` and `gas` are the entering flows. They stay "constant", or change by the solute that
    moves, and the factor is then the geometric "mean" of those at the two ends.
    """
    liquid, gas, efficiency = positive("liquid", liquid), positive("gas", gas), murphree(efficiency)
    mean = choice("flows", flows, "constant", "mean") == "mean"
    duty = _duty(k, x_in, y_in, mean, y_out=y_out, absorbed=absorbed, x_out=x_out, stripped=stripped)
    treated, agent, agent_in = (gas, liquid, x_in) if duty.absorbs else (liquid, gas, y_in)
    moved = treated * duty.drop / (1 - duty.outlet if mean else 1)
    growth = moved if mean else 0.0
    break_even = duty.slope * math.sqrt(treated) * math.sqrt(treated - growth)
    factor = (
        math.sqrt(agent) * math.sqrt(agent + growth) / break_even if mean else agent / duty.slope / treated
    )
    units = duty.drop / duty.approach
    excess = units * ((factor - 1) / factor)
    if excess <= -1:
        least = math.hypot(growth / 2, break_even * duty.least_factor) - growth / 2
        name, kind = ("liquid", "solvent") if duty.absorbs else ("gas", "stripping gas")
        raise Infeasible(
            f"{name} = {agent:.6g} is too little: by Kremser's equation the least {kind} is {least:.6g}."
        )
    stages = units if factor == 1 else math.log1p(excess) / math.log(factor)
    stripping = 1 / factor if duty.absorbs else factor
    overall = _lewis(efficiency, stripping)
    agent_out = (agent * agent_in + moved) / (agent + growth)
    return KremserStages(
        stages=stages,
        real_stages=stages / overall,
        overall_efficiency=overall,
        absorption_factor=1 / stripping,
        stripping_factor=stripping,
        x_out=agent_out if duty.absorbs else duty.outlet,
        y_out=duty.outlet if duty.absorbs else agent_out,
    )


def kremser_minimum_flow(
    *,
    k: float,
    liquid: float | None = None,
    gas: float | None = None,
    x_in: float = 0.0,
    y_in: float = 0.0,
    y_out: float | None = None,
    absorbed: float | None = None,
    x_out: float | None = None,
    stripped: float | None = None,
) -> float:
    """By the dilute formula, the least solvent for a `gas`, or the least stripping gas for a `liquid`."""
    duty = _duty(k, x_in, y_in, False, y_out=y_out, absorbed=absorbed, x_out=x_out, stripped=stripped)
    name, treated = one_of(liquid=liquid, gas=gas)
    if duty.absorbs != (name == "gas"):
        raise InvalidInput("Give gas with y_out or absorbed, and liquid with x_out or stripped.")
    return duty.least_factor * duty.slope * positive(name, treated)


@dataclass(frozen=True)
class _Duty:
    """A separation seen from the stream being treated, which makes absorbing and stripping alike."""

    absorbs: bool
    slope: float  # of this stream's equilibrium mole fraction against the other's
    outlet: float
    drop: float  # inlet less outlet
    approach: float  # outlet less equilibrium with the other inlet

    @property
    def least_factor(self) -> float:
        return self.drop / (self.drop + self.approach)


def _duty(k: float, x_in: float, y_in: float, solute_free: bool, **targets: float | None) -> _Duty:
    k = positive("k", k)
    x_in, y_in = fraction("x_in", x_in, or_zero=True), fraction("y_in", y_in, or_zero=True)
    name, target = one_of(**targets)
    absorbs = name in ("y_out", "absorbed")
    symbol, inlet, slope, floor = ("y", y_in, k, k * x_in) if absorbs else ("x", x_in, 1 / k, y_in / k)
    if name.endswith("_out"):
        outlet = fraction(name, target, or_zero=True)
        drop = inlet - outlet
    else:
        recovery = fraction(name, target, or_one=True)
        left = 1 - recovery * inlet if solute_free else 1
        outlet = inlet * (1 - recovery) / left
        drop = inlet * recovery * (1 - inlet if solute_free else 1) / left
    if drop <= 0:
        raise InvalidInput(f"{symbol}_in = {inlet:g} must be above the outlet's {outlet:g}.")
    if outlet <= floor:
        raise Infeasible(
            f"No flow reaches {symbol}_out = {outlet:.6g}: it must stay above {floor:.6g}, "
            f"which is in equilibrium with the entering {'solvent' if absorbs else 'gas'}."
        )
    return _Duty(absorbs, slope, outlet, drop, outlet - floor)


def _shares(log_factor: float, stages: float) -> tuple[float, float]:
    """The fractions recovered and not. Every exponent is negative and nothing is subtracted."""
    if log_factor == 0:
        return stages / (stages + 1), 1 / (stages + 1)
    down = -abs(log_factor)
    total = math.expm1((stages + 1) * down)
    recovered, left = math.expm1(stages * down) / total, math.expm1(down) / total
    if log_factor > 0:
        return recovered, left * math.exp(stages * down)
    return recovered * math.exp(down), left


def _lewis(efficiency: float, stripping: float) -> float:
    """The overall efficiency that equals a Murphree vapour efficiency."""
    if efficiency == 1 or stripping == 1:
        return efficiency
    return math.log1p(efficiency * (stripping - 1)) / math.log(stripping)
