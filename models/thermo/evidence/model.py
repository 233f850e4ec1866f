"""Doubts that the property model suits the mixture."""

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.core.maths import total
from traywise.models.thermo.evidence.choice import suited
from traywise.models.thermo.evidence.opinion import NEARLY_IDEAL, Opinion, second_opinion
from traywise.models.thermo.evidence.reactions import MEASURE_IT, reaction_doubts
from traywise.models.thermo.evidence.samples import Samples
from traywise.models.thermo.evidence.substances import Substances
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.pure.correlations import R
from traywise.models.thermo.table import CRITICAL

_CARRIED = 1e-3
"""A K-value matters only where its component has this share of its greatest flow."""
_DISTRIBUTED = 0.01
"""Below this share in one phase, a component's K must be wrong by `_FAR` to matter."""
_FAR = np.log(3)
_LEAKS = 0.2
"""The share of a noncondensable that may dissolve, or of a nonvolatile that may evaporate, at one place."""
_DEPARTURE = 250.0
"""J/mol."""
_DENSE = 0.95
_DENSE_Z = 0.6
"""About the compressibility factor of CO2 at that crowding."""
_CLOSE = 0.05
"""By how much the ln of a relative volatility must be off, beside being off by a third of itself."""


def model_doubts(mixture: Mixture, kinds: Substances, samples: Samples) -> list[Doubt]:
    if not mixture.is_predictive:
        return []
    doubts, reacting = reaction_doubts(mixture, kinds, samples)
    found = _k_values(mixture, kinds, samples, reacting) if len(samples.liquids()) else []
    doubts += _dense_gas(mixture, samples)
    return doubts + (found or _gas_enthalpies(mixture, kinds, samples))


def _dense_gas(mixture: Mixture, samples: Samples) -> list[Doubt]:
    """A doubt about a real vapour that is as dense as a liquid, as CO2 is in a pipeline."""
    if not (mixture.gas.auxiliaries and len(at := samples.vapors())):
        return []
    crowding = np.ravel(mixture.gas.crowding(at.T, at.P, at.y))
    if not (is_dense := crowding > _DENSE).any():
        return []
    found = (
        f"The vapour at {at.at(int(crowding.argmax()), is_dense)} is a dense fluid or a second liquid. What "
        "dissolves from it may be off by a factor of two, and what it holds of the solvent by ten. Its "
        'enthalpy is too high, so duties, work and temperatures are wrong there: model = "pr" has those. '
        f"For what dissolves, nothing that traywise has suits it. {MEASURE_IT}"
    )
    return [Doubt("model", found)]


def _k_values(mixture: Mixture, kinds: Substances, samples: Samples, reacting: set[int]) -> list[Doubt]:
    names, given, at = mixture.names, mixture.components.given, samples.liquids()
    modelled = np.array([name in mixture.in_real_liquid() for name in names])
    is_real = bool(mixture.gas.auxiliaries)
    is_sound = (
        not kinds.is_polar.any()
        if mixture.single_eos
        else modelled.all() and (is_real or at.P.max() <= NEARLY_IDEAL)
    )
    if is_sound or not kinds.is_known.any():
        return []

    own = mixture.ln_k(at.T, at.P, at.x, at.y)
    # A vapour pressure of the user's is checked as data. Here only what the model does with it counts.
    judged = own.copy()
    if mixture.single_eos:
        judged[~mixture.is_real(at.T, at.P, at.y, "vapor")] = np.nan
    for i, name in enumerate(names):
        if formula := given[name].formulas.get("vapor_pressure"):
            judged[:, [i]] += kinds.ln_vapor_pressures(at.T)[:, [i]] - formula(at.T, 0.0, mixture.constants)
        if (
            "henry_constant" in given[name].formulas
            or given[name].numbers.keys() & set(CRITICAL)
            or i in reacting
        ):
            judged[:, i] = np.nan
    opinion = second_opinion(kinds, at, judged, modelled, mixture.single_eos, is_real)
    listed = np.array([name in mixture.noncondensable | mixture.nonvolatile for name in names])
    weights = _weights(at, judged, opinion, listed)
    if not weights.any():
        return _close_boilers(mixture, kinds, at, judged, opinion, listed)

    row, i = divmod(int(weights.argmax()), len(names))
    method, theirs = opinion.method[row, i], np.exp(opinion.best[row, i] + own[row, i] - judged[row, i])
    if listed[i]:
        key = "noncondensable" if own[row, i] > 0 else "nonvolatile"
        share = _vapor_share(at, opinion.best)[row, i]
        moved = (
            f"{1 - share:.0%} of it would dissolve"
            if own[row, i] > 0
            else f"{share:.0%} of it would evaporate"
        )
        found = f"{names[i]} is listed as {key}, but by {method} {moved} at {at.places[row]}."
    else:
        found = f"{mixture.kind} gives {names[i]} a K of {np.exp(own[row, i]):.3g} at {at.places[row]}, "
        found += f"where {method} gives {theirs:.3g}."
    if others := [names[j] for j in np.flatnonzero(weights.any(axis=0)) if j != i]:
        found += f" It is off for {', '.join(others[:5])} too."
    return [Doubt("model", f"{found} {_keep_cubic(mixture, samples) or _advice(mixture, kinds, at)}")]


def _keep_cubic(mixture: Mixture, samples: Samples) -> str:
    """A model with a liquid of its own mends the K-values, but has no dense gas."""
    if not (mixture.single_eos and len(at := samples.vapors())):
        return ""
    Z = np.ravel(at.P * mixture.vapor_volume(at.T, at.P, at.y) / (R * at.T))
    if not Z.min() < _DENSE_Z:
        return ""
    return (
        f"Keep {mixture.kind} for duties, work and temperatures: only a cubic holds the dense gas at "
        f"{at.places[Z.argmin()]}. For what dissolves, solve the part at low pressure with model left out."
    )


def _vapor_share(at: Samples, ln_k: np.ndarray) -> np.ndarray:
    vapor = at.V * np.exp(np.clip(ln_k, -80, 80))
    return np.asarray(vapor / (vapor + at.L))


def _weights(at: Samples, own: np.ndarray, opinion: Opinion, listed: np.ndarray) -> np.ndarray:
    """How much each K that is out of its range matters. Zero if it is in range, or does not matter."""
    nearest = np.clip(own, opinion.low, opinion.high)
    if not (is_off := (np.abs(nearest - own) > 0) & (at.carried() > _CARRIED)).any():
        return np.zeros(own.shape)
    ours, theirs, gap = _vapor_share(at, own), _vapor_share(at, opinion.best), np.abs(own - opinion.best)
    is_distributed = (np.maximum(ours, theirs) > _DISTRIBUTED) & (np.minimum(ours, theirs) < 1 - _DISTRIBUTED)
    in_minor_phase = np.where(
        ours > 0.5, at.y * np.exp(-np.fmin(own, opinion.best)), at.x * np.exp(np.fmax(own, opinion.best))
    )
    matters = is_distributed | (gap > _FAR) & (in_minor_phase > 1e-6)
    matters = np.where(listed, np.abs(ours - _vapor_share(at, nearest)) > _LEAKS, matters) & (at.V > 0)

    # A liquid alone hangs on its K-values only if they would make it boil, or stop it at its bubble point.
    ours_y, theirs_y = (
        at.x * np.exp(np.where(listed, -80, np.nan_to_num(k, nan=-80))) for k in (own, nearest)
    )
    theirs_y = np.where(is_off, theirs_y, ours_y)
    is_moved = (np.maximum(total(ours_y), total(theirs_y)) > 0.99) & (np.abs(total(theirs_y - ours_y)) > 0.05)
    matters |= (at.V == 0) & is_moved & (np.abs(theirs_y - ours_y) > 0.02)
    return np.where(is_off & matters, np.abs(ours - theirs) + 1e-3 * np.minimum(gap, 10), 0.0)


def _close_boilers(
    mixture: Mixture, kinds: Substances, at: Samples, own: np.ndarray, opinion: Opinion, listed: np.ndarray
) -> list[Doubt]:
    """A doubt about two main components that boil so close that a small error in K decides their split."""
    if at.x.shape[1] < 2:
        return []
    main = np.argsort(-at.x * ~listed, axis=1)[:, :2]
    ours, theirs, x = (np.take_along_axis(a, main, axis=1) for a in (own, opinion.best, at.x * ~listed))
    ours, theirs = ours[:, 0] - ours[:, 1], theirs[:, 0] - theirs[:, 1]
    gaps = np.where(
        (3 * np.abs(ours - theirs) > np.fmax(np.abs(ours), np.abs(theirs)))
        & (x[:, 1] > 0.01)
        & (at.V[:, 0] > 0),
        np.abs(ours - theirs),
        0.0,
    )
    gaps = np.nan_to_num(gaps)
    if gaps[row := int(gaps.argmax())] < _CLOSE:
        return []
    first, second = (mixture.names[i] for i in main[row])
    method = opinion.method[row, main[row, 0]]
    found = (
        f"{mixture.kind} gives {first} a volatility of {np.exp(ours[row]):.3g} relative to {second} at "
        f"{at.places[row]}, where {method} gives {np.exp(theirs[row]):.3g}, so the trays needed are far off."
    )
    advice = _advice(mixture, kinds, at)
    if method == "UNIFAC" and not kinds.is_polar.any():
        advice = 'Write model = "nrtl" or "unifac".'
    return [Doubt("model", f"{found} {advice}")]


def _gas_enthalpies(mixture: Mixture, kinds: Substances, samples: Samples) -> list[Doubt]:
    """A doubt if one gas is heated or let down between states whose departures from the ideal gas differ."""
    if (
        mixture.vapor_auxiliaries
        or not mixture.has_enthalpy
        or not len(samples)
        or samples.P.max() <= NEARLY_IDEAL
    ):
        return []
    (members, cubic), at = kinds.cubic, samples.where(samples.V > 9 * samples.L)
    if cubic is None or len(at) < 2:
        return []
    at = at.where(total((at.y * kinds.gases(float(at.T.max())))[:, members]) > 0.8)
    y = at.y[:, members] + 1e-100
    hot, cold = (total(y * cubic.vapor(at.T + step, at.P, y).ln_phi) for step in (0.05, -0.05))
    departures = np.nan_to_num(-R * at.T**2 * (hot - cold) / 0.1)
    gaps = (departures - departures.T) * (np.abs(y[:, None] - y).max(axis=-1, initial=0.0) < 0.005)
    if not gaps.max(initial=0.0) > _DEPARTURE:
        return []
    first, second = divmod(int(gaps.argmax()), len(at))
    found = (
        f"The model's vapour is an ideal gas. The real one's enthalpy differs by {gaps.max() / 1e3:.2g} "
        "kJ/mol more "
        f"between {at.places[second]} and {at.places[first]}, which is some {gaps.max() / 40:.0f} K."
    )
    return [Doubt("model", f"{found} {_advice(mixture, kinds, samples)}")]


def _advice(mixture: Mixture, kinds: Substances, at: Samples) -> str:
    choice = suited(kinds, mixture.names, float(np.median(at.T)), float(at.P.max()))
    listed, real = mixture.dissolved_gases(), bool(mixture.gas.auxiliaries)
    if not choice.suits or (
        choice.keys["model"] == {"amine": "electrolyte"}.get(mixture.kind, mixture.kind)
        and ("vapor" in choice.keys) <= real
        and set(choice.keys.get("henry", ())) <= listed - mixture.noncondensable
    ):
        return f"Nothing that traywise has suits it better. {MEASURE_IT}"
    lists = ", in place of any henry and noncondensable that you have" * bool(listed)
    return f"Write {choice.as_toml()}{lists}. Leaving out model chooses the same."
