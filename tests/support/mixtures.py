from pathlib import Path

from traywise.models.thermo.build import build_mixture, read_thermo


def mixture(model, components, enthalpy=True, folder=Path(), **keys):
    table = read_thermo({"model": model, "components": components, **keys}, ("thermo",))
    assert read_thermo(table.model_dump()) == table
    return build_mixture(table, enthalpy=enthalpy, folder=folder)
