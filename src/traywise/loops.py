"""The standard heat-integrated absorber-stripper loop, from a few arguments."""

from collections.abc import Mapping, Sequence
from typing import Any

from traywise.flowsheet import Flowsheet
from traywise.models.core.errors import InvalidInput
from traywise.models.schema.inputs import PRESSURE, find
from traywise.models.schema.table import flatten

PUMP_MARGIN = 1.2e5
"""Pa above the stripper's pressure, which keeps most of the rich solvent liquid in the exchanger."""


def absorber_stripper(
    *,
    thermo: Mapping[str, Any],
    gas: Mapping[str, Any],
    solvent: str | Sequence[str],
    stripper_pressure: str,
    absorber_pressure: str | None = None,
    absorber_trays: int = 20,
    stripper_trays: int = 12,
    approach: str = "10 K",
    lean_temperature: str = "40 degC",
    condenser_temperature: str | None = None,
    steam: Mapping[str, Any] | None = None,
    rich_temperature: str | None = None,
    circulation: str | None = None,
    specs: Mapping[str, Any] | None = None,
    gas_name: str = "flue_gas",
    product_name: str = "co2_product",
) -> Flowsheet:
    """An absorber, cross exchanger, stripper, make-up and lean cooler, named as in `mea_capture`.

    `thermo` has the keys of `[thermo]`, and `gas` and `steam` those of a feed. `solvent` names the components
    that are made up. With `steam` the stripper has no reboiler, and with `condenser_temperature` it has a
    partial condenser. `rich_temperature` adds a heater before it.

    The loop takes a spec for each solvent component and one for a reboiler: `circulation`,
    which is the flow of `lean`, and those in `specs`. Change anything else with `set`.
    """
    tables = {"thermo": thermo, "gas": gas, "steam": steam, "specs": specs}
    for name, table in tables.items():
        if not isinstance(table, Mapping) and (table is not None or name in ("thermo", "gas")):
            raise InvalidInput(f"{name}: must be a dictionary, with the keys of its table in a case file.")
    for name, stream in (("gas_name", gas_name), ("product_name", product_name)):
        if not isinstance(stream, str):
            raise InvalidInput(f"{name}: must be text, not {stream!r}.")
    if absorber_pressure is None:
        if (key := find("pressure", map(str, gas))) is None:
            raise InvalidInput('gas.pressure: missing. Add it, as in "1.1 bar".')
        absorber_pressure = gas[key]
    absorbing = _pascals("absorber_pressure", absorber_pressure)
    stripping = _pascals("stripper_pressure", stripper_pressure)

    streams = {gas_name: gas} | ({} if steam is None else {"steam": steam})
    sheet = Flowsheet.from_dict({"title": "Absorber-stripper loop", "thermo": thermo, "streams": streams})
    sheet.column(
        "absorber",
        trays=absorber_trays,
        pressure=absorber_pressure,
        feeds={"lean": "top", gas_name: "bottom"},
        top="clean_gas",
        bottom="rich",
    )
    pumps_rich = absorbing < stripping + PUMP_MARGIN
    rich = "pumped_rich" if pumps_rich else "let_down_rich"
    mover, kind = ("rich_pump", "pump") if pumps_rich else ("let_down", "valve")
    sheet.unit(mover, kind, inlet="rich", outlet=rich, pressure=f"{(stripping + PUMP_MARGIN) / 1e5:.12g} bar")
    sheet.unit(
        "cross_exchanger",
        "exchanger",
        hot_inlet="hot_lean",
        hot_outlet="warm_lean",
        cold_inlet=rich,
        cold_outlet="hot_rich",
        approach=approach,
    )

    has_condenser = condenser_temperature is not None
    rich = "hot_rich"
    if rich_temperature is not None:
        sheet.unit("rich_heater", "heater", inlet=rich, outlet="heated_rich", temperature=rich_temperature)
        rich = "heated_rich"
    feeds: dict[str, Any] = {rich: 2 if has_condenser and stripper_trays != 1 else 1}
    if steam is not None:
        feeds["steam"] = "bottom"
    sheet.column(
        "stripper",
        trays=stripper_trays,
        condenser="partial" if has_condenser else "none",
        reboiler="partial" if steam is None else "none",
        pressure=stripper_pressure,
        feeds=feeds,
        top=product_name,
        bottom="hot_lean",
    )
    components = [solvent] if isinstance(solvent, str) else solvent
    lean = "topped_up"
    sheet.unit(
        "makeup", "makeup", inlet="warm_lean", outlet=lean, components=components, temperature="25 degC"
    )
    if absorbing > stripping:
        sheet.unit("lean_pump", "pump", inlet=lean, outlet="pumped_lean", pressure=absorber_pressure)
        lean = "pumped_lean"
    sheet.unit("lean_cooler", "heater", inlet=lean, outlet="lean", temperature=lean_temperature)

    implied = {"lean.flow": circulation, f"{product_name}.temperature": condenser_temperature}
    given = {path: value for path, value in implied.items() if value is not None}
    for path, value in flatten(specs or {}).items():
        if find(path.replace(".mass_flow", ".flow"), given):
            raise InvalidInput(f"specs.{path}: another argument sets it already. Keep one.")
        given[path] = value
    for path, value in given.items():
        sheet.set(path, value)
    return sheet


def _pascals(name: str, pressure: object) -> float:
    try:
        return PRESSURE.read(pressure).value
    except InvalidInput as error:
        raise InvalidInput(f"{name}: {error}") from None
