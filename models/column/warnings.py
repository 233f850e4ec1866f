"""What the user should know about a solved column."""

import numpy as np

from traywise.models.column.column import Column
from traywise.models.phases import values
from traywise.models.thermo.flash import TEMPERATURES, flash_at_fraction

_GAS = 15.0
"""The K above which a minor component counts as a dissolved gas."""
_COLDER = 15.0
"""K."""


def column_warnings(column: Column) -> list[str]:
    config, pressures, found = column.config, column.pressures(), []
    places = column.places
    if config.condenser == "total" and column.has("temperature"):
        found += _dissolved_gas(column)
    for stream in column.inlets:
        j = column.feed_stage(stream)
        pressure, needed = stream.pressure.value, pressures[j]
        if (
            "pressure" in stream.known
            and column.has("pressure")
            and pressure < 0.9 * needed
            and config.energy != "isothermal"
        ):
            found.append(
                f"{stream.name} is at {pressure / 1e3:.5g} kPa and enters {places[j]} at "
                f"{needed / 1e3:.5g} kPa. The work to get it there is not counted."
            )
        is_split_early = config.energy == "constant_molar_overflow" and stream.flash is not None
        if (
            is_split_early
            and column.has("pressure")
            and column.mixture.uses_pressure
            and pressure > 1.1 * needed
        ):
            found.append(
                f"The q of {stream.name} is taken at its own {pressure / 1e3:.5g} kPa, not at the "
                f"{needed / 1e3:.5g} kPa of {places[j]}. Use an energy balance to let it flash there."
            )
    if pressures[0] > pressures[-1] * (1 + 1e-9):
        found.append(f"The pressure in {column.name} is higher at the top than at the bottom.")
    if not config.has_gas_below and any(path[0] == "efficiency" for path in column.given):
        found.append(
            f"No vapour enters {places[-1]}, so its efficiency has nothing to refer to. "
            "It is an ideal stage, as a reboiler is."
        )
    return found


def _dissolved_gas(column: Column) -> list[str]:
    """A warning if a little gas, not the distillate, sets the temperature of a total condenser."""
    mixture, condenser = column.mixture, column.stages[0]
    x, y, cold = np.exp(values(condenser.ln_x)), np.exp(values(condenser.ln_y)), condenser.temperature.value
    is_gas = (y > _GAS * x) & (x < 0.1)
    if y[is_gas].sum() < 0.5:
        return []
    alone = np.where(is_gas, 1e-100, x)
    T = flash_at_fraction(mixture, alone / alone.sum(), condenser.pressure.value, 0.0).temperature
    if T in TEMPERATURES or T - cold < _COLDER:
        return []
    return [
        f"The total condenser of {column.name} is at {cold:.4g} K to dissolve all the "
        f"{mixture.names[int((y * is_gas).argmax())]}. Without that gas it would be at {T:.4g} K. "
        'A real one has a vent: write condenser = "mixed", or flash the gas off the feed.'
    ]
