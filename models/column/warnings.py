"""What the user should know about a solved column."""

from traywise.models.column.column import Column


def column_warnings(column: Column) -> list[str]:
    config, stages, found = column.config, column.values(), []
    places = [f"{column.name} {label}" for label in config.stage_labels]
    if column.has("temperature") or not column.mixture.uses_temperature:
        found += column.mixture.range_warnings(stages.T, stages.P, stages.x, places)
    for stream in column.inlets:
        j = column.feed_stage(stream)
        pressure, needed = stream.pressure.value, stages.P[j, 0]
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
    if stages.P[0, 0] > stages.P[-1, 0] * (1 + 1e-9):
        found.append(f"The pressure in {column.name} is higher at the top than at the bottom.")
    if not config.has_gas_below and any(path[0] == "efficiency" for path in column.given):
        found.append(
            f"No vapour enters {places[-1]}, so its efficiency has nothing to refer to. "
            "It is an ideal stage, as a reboiler is."
        )
    return found
