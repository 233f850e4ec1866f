"""Start values for a packed column: those of trays that each do about as much as their segment."""

from typing import Any

import numpy as np
from pyomo.core import value

from traywise.models.column.initialize.estimate import start_column
from traywise.models.column.packed.heights import local_htu
from traywise.models.column.packed.state import PackedState
from traywise.models.phases import assign
from traywise.models.stream.initialize import start_as_defined
from traywise.models.stream.stream import FLOOR
from traywise.models.units.context import StartOptions

USUAL_HTU = 0.6
"""m."""
_MINOR = 0.02
"""The mole fraction up to which a component leaves the others as they are."""
_FLOODING = 0.7


def start_packed(column: Any, options: StartOptions) -> None:
    """First with usual rates, and then with those of the profile that they give."""
    heights = np.array([[value(segment.height)] for segment in column.segments])
    htu, speciated = np.full(len(column.components), USUAL_HTU), column.mixture.speciated()
    is_plain = np.array([name not in speciated for name in column.components])
    for is_last in (False,) if options.is_first_pass else (False, True):
        # An efficiency does not suit a gas that hardly dissolves, which `_correct_traces` sees to.
        is_carrier = ~column.beds.crosses | (is_plain & (htu > 30 * htu.min()))
        column.estimates = np.where(
            is_carrier, 1.0, heights / (htu + 0.5 * heights + heights**2 / (htu + 2 * heights))
        )
        state = _load(column, options)
        if not is_last and _choose_diameter(column, state, options):
            state = column.state()
            state.start_films()
        local, weights = local_htu(state)
        htu = np.clip(
            np.nan_to_num((local * weights).sum(axis=0) / weights.sum(axis=0), nan=USUAL_HTU), 0.02, 1e4
        )
    if (is_carrier := is_plain & column.beds.crosses & is_carrier).any():
        _correct_traces(state, local, is_carrier)
        column.state().start_films()


def _load(column: Any, options: StartOptions) -> PackedState:
    for segment in column.segments:
        segment.block.ln_gradient.value = None
    start_column(column, options)
    column.beds.start_feeds()
    for bed, (segment, cooled) in column.coolers.items():
        cooled.load(column.inlets[0].values())
        start_as_defined(cooled, column.mixture)
        duty = cooled.flow.value * (cooled.enthalpy.value - segment.liquid_enthalpy.value)
        assign([column.block.intercooler_duty[bed]], duty)
    state: PackedState = column.state()
    state.start_films()
    return state


def _choose_diameter(column: Any, state: PackedState, options: StartOptions) -> bool:
    """Give a free diameter the value of a usual design, and say whether there is one."""
    diameter, asked = column.given["diameter",], options.asked(column.name)
    if diameter.fixed or "diameter" in asked:
        return False
    wanted = diameter.value * (state.of_blocks("ln_flooding").max() / asked.get("flooding", _FLOODING)) ** 0.5
    diameter.set_value(float(np.clip(wanted, *diameter.bounds)))
    return True


def _correct_traces(state: PackedState, htu: np.ndarray, chosen: np.ndarray) -> None:
    """Give the `chosen` components the profile that their own balances have, where they are minor.

    Those are linear, and their elimination subtracts nothing, so that traces keep their digits.
    """
    column, rows = state.column, state.rows
    s, mixture = column.values(), column.mixture
    top = s.V[0] + column.outlets[0].flow.value * column.config.has_liquid_top
    V = np.append(top, s.V[1:])[:, None]
    # For each stage, what is absorbed for each mole that leaves as vapour, and released for each as liquid.
    absorbed = np.full(s.x.shape, 1e9)
    absorbed[rows] = state.heights / htu
    K = np.exp(mixture.ln_k(s.liquid_T, s.P, s.x, s.y))
    K[0] = 1.0 if column.config.condenser == "total" else K[0]
    released, fed = absorbed * K * V / s.L[:, None], np.full((2, *s.x.shape), FLOOR)
    fed[:, rows] += state.fed
    steps, carried, kept = [], 0.0, 1.0
    for a, b, liquid, vapor in zip(absorbed, released, *fed, strict=True):
        pivot = 1 + a + b * kept
        own = ((1 + b) * vapor + b * (carried + liquid)) / pivot
        steps.append((own, (1 + b) / pivot, (carried + liquid) / (1 + b), (1 - kept + a) / (1 + b)))
        carried, kept = steps[-1][2] + steps[-1][3] * own, kept * (1 + b) / pivot
    below = 0.0
    for j, (own, passed, inherited, returned) in reversed(list(enumerate(steps))):
        below = own + passed * below
        stage = column.stages[j]
        for logs, old, new in (
            (stage.ln_x, s.x[j], (inherited + returned * below) / s.L[j]),
            (stage.ln_y, s.y[j], below / V[j]),
        ):
            assign(logs, np.log(np.where(chosen & (np.maximum(old, new) < _MINOR), new, old)))
