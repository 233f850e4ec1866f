"""Start values for a column, from its feeds and the specs."""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np
from pyomo.core import value

from traywise.models.column.column import Column
from traywise.models.column.initialize.growth import SHORT, grow
from traywise.models.column.initialize.profile import Profile
from traywise.models.column.initialize.regenerator import is_regenerator, start_regenerator
from traywise.models.column.initialize.targets import choose_ratios
from traywise.models.column.stage import StageValues
from traywise.models.core.maths import total
from traywise.models.core.roots import rising_root
from traywise.models.phases import HEAT_SCALE, assign, values
from traywise.models.stream.stream import FLOOR, State
from traywise.models.thermo import flash
from traywise.models.thermo.mixture import NOMINAL_TEMPERATURE, Mixture
from traywise.models.units.context import StartOptions

SWEEPS = 12
UNSETTLED = 0.05
_OFF_THE_CUT = 0.02
"""At a sharp cut nothing drives a front.

A boil-up that is off by this share sends it along the long section.
"""


def start_column(column: Column, options: StartOptions) -> None:
    profile = _fed_profile(column, column.mixture)
    with np.errstate(all="ignore"):
        if is_regenerator(column, profile):
            start_regenerator(column, profile, options)
        elif _is_wide_boiling(column, profile):
            _sum_rates(column, profile, options)
        else:
            _bubble_point(column, profile, options)
    _load(column, profile, options)


def rebalance(column: Column, components: np.ndarray) -> None:
    """Let some `components` meet their balances, with the flows and each y / x that stand in the stages."""
    config, now, profile = column.config, column.values(), _fed_profile(column, column.mixture)
    flows = {stream.name: stream.flow.value for stream in column.outlets}
    vent = flows[config.vent] if config.vent else 0.0
    profile.L, profile.V, profile.top = now.L, now.V, flows[config.top] + vent
    profile.ratios["vent_fraction"], profile.efficiency[:] = vent / profile.top, 1.0
    for name, (tray, phase) in config.side_draws.items():
        profile.ratios[f"draw_ratio.{name}"] = (
            flows[name] / (now.L if phase == "liquid" else now.V)[config.stage(tray)]
        )
    shifts = np.where(components, np.log(profile.balance_components(now.y / now.x)[0] / now.x), 0.0)
    for stage, shift in zip(column.stages, shifts, strict=True):
        for logarithms in stage.logarithms():
            assign(logarithms, values(logarithms) + shift)
    for stream, (j, _) in zip(column.outlets, config.product_places(), strict=True):
        stream.load(replace(state := stream.values(), z=state.z * np.exp(shifts[j])))


def _fed_profile(column: Column, mixture: Mixture) -> Profile:
    config, count = column.config, len(column.stages)
    P = column.pressures()[:, None]
    fed, vapor_fed, heat_fed = np.zeros((count, len(mixture.names))), np.zeros(count), np.zeros(count)
    for j, duty in column.heat.items():
        heat_fed[j] = duty.value if duty.parent_component() is column.block.given else 0.0
    gas = np.full(len(mixture.names), flash.SMALLEST_FRACTION)
    for stream, state in zip(column.inlets, _inlet_states(column), strict=True):
        j = column.feed_stage(stream)
        made = np.clip(state.vapor_fraction, 0, 1)
        if config.energy == "constant_molar_overflow":
            made = value(stream.one_minus_q())
        fed[j] += state.flows
        vapor_fed[j] += state.flow * made
        heat_fed[j] += state.flow * state.enthalpy
        if j == count - 1 and "vapor_fraction" in stream.known:
            gas += [value(flow) for flow in stream.vapor_flows()]
        elif j == count - 1:
            gas += state.flows * (state.vapor_fraction + 1e-30)
    efficiency = np.ones_like(fed)
    for number in range(1, config.trays + 1):
        if given := column.efficiencies(number):
            efficiency[config.stage(number)] = [min(value(e), 1.0) for e in given]
    return Profile(config, mixture, P, fed + FLOOR, vapor_fed, heat_fed, efficiency, gas / gas.sum())


def _inlet_states(column: Column) -> list[State]:
    """The inlets' values. One without a state is gas if alone at the bottom, or if most of it would boil."""
    states = [stream.values() for stream in column.inlets]
    for stream, state in zip(column.inlets, states, strict=True):
        if "vapor_fraction" in stream.known:
            continue
        if column.feeds_of(len(column.stages) - 1) == [stream]:
            state.vapor_fraction = 1.0
        else:
            P = column.pressures()[column.feed_stage(stream)]
            split = flash.flash_at_temperature(column.mixture, state.z, P, _temperature(column))
            state.vapor_fraction = float(split.extended_vapor_fraction > 0.5)
    return states


def _temperature(column: Column) -> float:
    if column.config.energy == "isothermal":
        return value(column.held_temperature())
    states = [stream.values() for stream in column.inlets]
    # A liquid holds about three times the heat of a gas.
    weights = [state.flow * (3 - 2 * np.clip(state.vapor_fraction, 0, 1)) for state in states]
    return float(np.average([state.temperature for state in states], weights=weights))


def _is_wide_boiling(column: Column, profile: Profile) -> bool:
    """Whether the feeds set the temperatures and the summations the flows, not the other way round."""
    config = column.config
    if config.energy != "balance" or config.has_condenser or config.has_reboiler:
        return config.energy == "isothermal"
    z = profile.fed.sum(axis=0) / profile.fed.sum()
    ln_k = profile.mixture.ln_k_estimate(np.array([_temperature(column)]), profile.P[0], z)
    return bool(np.log(z @ np.exp(ln_k)) + np.log(z @ np.exp(-ln_k)) > 1.5)


def _sum_rates(column: Column, profile: Profile, options: StartOptions) -> None:
    mixture, z = profile.mixture, profile.fed.sum(axis=0) / profile.fed.sum()
    profile.T = np.full_like(profile.P, _temperature(column))
    mixture.check_conditions(profile.T, profile.P)
    if column.default_specs:
        choose_ratios(options, column, profile, 0 * z, HEAT_SCALE, 0)
    profile.balance_flows(energy=False)
    liquid = min(_inlet_states(column), key=lambda state: state.vapor_fraction)
    profile.x = np.tile(liquid.z, (len(profile.P), 1))
    if options.is_flat and mixture.species_names():
        # Fresh reagent would take up any amount of gas, so begin from what it really can.
        split = flash.flash_at_temperature(mixture, z, float(profile.P.mean()), _temperature(column))
        profile.x = np.tile(split.x, (len(profile.P), 1))
    ln_k = mixture.ln_k_estimate(profile.T, profile.P, profile.x)
    if mixture.single_eos:
        # Wilson's K would dissolve any gas in water as in an oil.
        profile.y = np.tile(profile.gas, (len(profile.P), 1))
        ln_k = _ln_k(profile)
    least = np.inf
    for _ in range(1 if options.is_flat else SWEEPS):
        before = dict(vars(profile))
        change = profile.sum_rates_sweep(np.exp(ln_k))
        if change > max(least, 0.01):
            # In a long column the sweeps can swing ever wider.
            vars(profile).update(before)
            break
        least, step = change, _ln_k(profile) - ln_k
        if change < 1e-3 and np.abs(step).max() < 1e-2:
            break
        ln_k += np.clip(0.6 * step, -1, 1)


def _ln_k(profile: Profile) -> np.ndarray:
    """The rigorous ln K, where both phases exist."""
    mixture, T, P, x, y = profile.mixture, profile.T, profile.P, profile.x, profile.y
    real: np.ndarray = mixture.is_real(T, P, x, "liquid") & mixture.is_real(T, P, y, "vapor")
    ln_k: np.ndarray = mixture.ln_k(T, P, x, y)
    if not real.all():
        ln_k[~real] = mixture.ln_k_estimate(T, P, x)[~real]
    return ln_k


def _rough_temperature(
    mixture: Mixture, P: np.ndarray, z: np.ndarray, vapor_fraction: np.ndarray
) -> np.ndarray:
    def imbalance(T: np.ndarray) -> np.ndarray:
        K = np.exp(mixture.ln_k_estimate(T, P, z))
        x = z / (1 + vapor_fraction * (K - 1))
        return np.log(total(K * x) / total(x))

    return rising_root(imbalance, NOMINAL_TEMPERATURE + 0 * P, 30.0, (60.0, 900.0), 1e-3)


def _bubble_point(column: Column, profile: Profile, options: StartOptions) -> None:
    config, mixture, fed = column.config, profile.mixture, profile.fed.sum(axis=0)
    z, P = fed / fed.sum(), profile.P.mean(axis=0)
    # Half of what can change phase is vapour.
    stays = [
        sum(z[i] for i, name in enumerate(mixture.names) if name in kind)
        for kind in (mixture.noncondensable, mixture.nonvolatile)
    ]
    share = 0.5 * (1 + stays[0] - stays[1])
    T = _rough_temperature(mixture, P, z, np.array([share]))
    ln_alpha = np.clip(mixture.ln_k_estimate(T, P, z), -15, 15)
    latent = _latent(mixture, T, P, z, ln_alpha)
    up, branches = choose_ratios(options, column, profile, ln_alpha, latent, options.branch)
    options.branches = max(options.branches, branches)

    ends = np.array([fed * up, fed * (1 - up)]) + flash.SMALLEST_FRACTION
    ends /= total(ends)
    if config.has_reboiler or config.has_condenser:
        limits = _rough_temperature(mixture, profile.P[[0, -1]], ends, np.array([[0.95], [0.02]]))
    else:
        limits = np.full((2, 1), _temperature(column))
    depth = np.linspace(0, 1, len(profile.P))[:, None]
    profile.T = limits[0] + depth * (limits[1] - limits[0])
    profile.x = 0.5 * z + 0.5 * (ends[0] + depth * (ends[1] - ends[0]))
    profile.balance_flows(energy=False)
    if options.is_flat:
        return _fill(profile, z, share)
    sweep, spare = partial(_sweeps, column, dict(profile.ratios)), copy(profile)
    if (change := sweep(profile, True)) > UNSETTLED and grow(spare, sweep) < min(change, UNSETTLED):
        vars(profile).update(vars(spare))
    elif change > UNSETTLED and config.has_condenser and config.has_reboiler:
        profile.V[-1] *= 1 + _OFF_THE_CUT * _lopsidedness(profile)


def _lopsidedness(profile: Profile) -> int:
    """1 if the section above the feeds is much the longer, -1 if that below them is, and else 0."""
    fed = np.flatnonzero(profile.fed.sum(axis=1) > 1e-9 * profile.fed.sum())
    above, below = fed[0], len(profile.P) - 1 - fed[-1]
    return int(np.sign(above - below)) if abs(above - below) > 1.5 * SHORT else 0


def _sweeps(column: Column, aim: dict[str, float], profile: Profile, is_guess: bool) -> float:
    """Refine `profile` by bubble-point sweeps, and return the size of the last change."""
    mixture = profile.mixture
    dissolved = [
        name in mixture.noncondensable and column.config.condenser == "total" for name in mixture.names
    ]
    for sweep in range(0 if is_guess else 4, SWEEPS):
        ln_k = _ln_k(profile) if sweep > 2 else mixture.ln_k_estimate(profile.T, profile.P, profile.x)
        ln_k[0, dissolved] = 0.0
        change = profile.bubble_point_sweep(np.exp(ln_k))
        if column.config.energy == "balance" and sweep > 1:
            _update_flows(column, profile, aim)
        if change < 5e-3 and sweep > 3:
            break
    return change


def _fill(profile: Profile, z: np.ndarray, share: float) -> None:
    """Every stage holds the feeds' mixture, partly boiled, as when a real column starts up."""
    split = flash.flash_at_fraction(profile.mixture, z, float(profile.P.mean()), share)
    if split.temperature not in flash.TEMPERATURES:
        profile.T, profile.x, profile.y = (
            np.tile(a, (len(profile.P), 1)) for a in (split.temperature, split.x, split.y)
        )
    else:
        profile.y = profile.x


def _latent(mixture: Mixture, T: np.ndarray, P: np.ndarray, z: np.ndarray, ln_k: np.ndarray) -> float:
    """A heat of vaporisation in J/mol, by Clausius and Clapeyron."""
    slope = mixture.ln_k_estimate(T + 1, P, z) - mixture.ln_k_estimate(T, P, z)
    weights = z * (np.abs(ln_k) < 15) + 1e-30
    return float(np.clip(8.314 * T[0] ** 2 * np.average(slope, weights=weights), 5e3, 1e5))


def _update_flows(column: Column, profile: Profile, aim: dict[str, float]) -> None:
    """Energy balances, with more reflux or boil-up than `aim` if a section would otherwise run dry."""
    key = next((key for key in ("reflux_ratio", "boilup_ratio") if key in column.default_specs), None)
    for factor in (1.0, 1.3, 1.8, 2.5, 4.0):
        profile.ratios = aim | ({key: factor * (aim[key] + 0.3) - 0.3} if key else {})
        if profile.balance_flows(energy=True):
            return
    # The temperatures are still too rough for energy balances.
    profile.ratios = dict(aim)
    profile.balance_flows(energy=False)


def _load(column: Column, profile: Profile, options: StartOptions) -> None:
    config, mixture, block = column.config, profile.mixture, column.block
    T, P, x, y, L, V = profile.T, profile.P, profile.x, profile.y, profile.L, profile.V
    start = StageValues(T, P, L, V, x, y, T, T)
    for kind, rows in column.kinds.items():
        kind.load([column.stages[j] for j in rows], mixture, start.take(rows))
    if config.has_reboiler:
        profile.ratios["boilup_ratio"] = V[-1] / L[-1]
    for name in config.side_draws:
        profile.ratios[f"draw_fraction.{name}"] = 1 - 1 / (1 + profile.ratios[f"draw_ratio.{name}"])
    given = options.asked(column.name)
    assign(
        column.default_specs.values(), [given.get(key) or profile.ratios[key] for key in column.default_specs]
    )

    flows = [profile.top - V[0], L[-1], V[0]] if config.vent else [profile.top, L[-1]]
    for name, (tray, phase) in config.side_draws.items():
        flows.append(
            profile.ratios[f"draw_ratio.{name}"] * (L if phase == "liquid" else V)[config.stage(tray)]
        )
    for stream, (j, phase), flow in zip(column.outlets, config.product_places(), flows, strict=True):
        own, z = getattr(column.stages[j], phase), (x if phase == "liquid" else y)[j]
        heat = getattr(own.enthalpy, "value", None)
        stream.load(State(flow, z, own.temperature.value, P[j, 0], heat, float(phase == "vapor")))

    for j, duty in column.heat.items():
        if duty.parent_component() is not block.given:
            stage = column.stages[j]
            leaving = stage.liquid_out * stage.liquid.enthalpy + stage.vapor_out * stage.vapor.enthalpy
            assign([duty], value(leaving - sum(inflow.flow * inflow.enthalpy for inflow in stage.inflows)))
