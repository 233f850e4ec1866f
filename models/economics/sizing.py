"""Correlations for the size of a column, in SI units, on floats and Pyomo expressions alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from traywise.models.core.maths import Array, exp, log, maximum, positive, sqrt


class TrayType(NamedTuple):
    turndown: float
    """The greatest vapour load over the least at which it still works."""
    relative_cost: float


TRAY_TYPES = {"sieve": TrayType(2, 1.0), "valve": TrayType(4, 1.18), "bubble_cap": TrayType(10, 1.87)}
END_SPACE = 4.27
"""m above the top tray and below the bottom one."""
LEAST_ABSORBER_GROUP = -1.11
"""The `absorber_group` at which its parabola peaks."""

_LB_PER_FT3 = 16.018463


def flow_parameter(liquid: Array, vapor: Array, liquid_density: Array, vapor_density: Array) -> Array:
    """From the mass flows."""
    return liquid / vapor * sqrt(vapor_density / liquid_density)


def capacity(flow_parameter: Array, spacing: Array) -> Array:
    """Fair's chart: the capacity factor at flooding, for a surface tension of 20 mN/m."""
    return 0.0105 + 8.127e-4 * (1000 * spacing) ** 0.755 * exp(-1.463 * flow_parameter**0.842)


def flooding_velocity(
    flow_parameter: Array, spacing: Array, liquid_density: Array, vapor_density: Array, surface_tension: Array
) -> Array:
    """On the net area. The floor keeps a trial point with a dense vapour from having no value."""
    buoyancy = maximum(liquid_density / vapor_density - 1, 1e-6)
    return capacity(flow_parameter, spacing) * (surface_tension / 0.02) ** 0.2 * sqrt(buoyancy)


def downcomer_share(flow_parameter: Array) -> Array:
    """Of the whole cross-section."""
    return 0.1 + (positive(flow_parameter - 0.1) - positive(flow_parameter - 1)) / 9


def diameter(area: Array) -> Array:
    return sqrt(4 / math.pi * area)


def largest(items: Sequence[Array]) -> Array:
    """As a balanced tree, which stays shallow for any number of trays."""
    if len(items) == 1:
        return items[0]
    a, b = largest(items[: len(items) // 2]), largest(items[len(items) // 2 :])
    return 0.5 * (a + b + abs(a - b))


def distillation_efficiency(alpha: Array, viscosity: Array) -> Array:
    """O'Connell's overall efficiency, from the keys' relative volatility."""
    return 0.492 * (alpha * viscosity * 1000) ** -0.245


def absorber_group(ln_k: Array, molar_volume: Array, viscosity: Array) -> Array:
    """log10(K M mu / rho) of the solute and the liquid, in g/mol, mPa s and lb/ft3."""
    return (ln_k + log(molar_volume * viscosity * 1e6 * _LB_PER_FT3)) / math.log(10)


def absorber_efficiency(group: Array) -> Array:
    """O'Connell's overall efficiency of an absorber or a stripper, from `absorber_group`."""
    group = maximum(group, LEAST_ABSORBER_GROUP)
    return 0.01 * exp(math.log(10) * (1.597 - group * (0.199 + 0.0896 * group)))


def random_hetp(size: Array) -> Array:
    return 18 * size


def structured_hetp(specific_area: Array) -> Array:
    return 100 / specific_area + 0.1
