"""The amine model beside published plants. Nothing in the model was tuned to these.

python benchmarks/amine_plants.py
"""

from traywise import Flowsheet


def duty_against_lean_loading(loadings: list[float]) -> list[float]:
    """GJ per tonne in the example `mea_capture`."""
    sheet = Flowsheet.load("mea_capture")
    return [sheet.set("lean.loading.CO2", a).solve()["stripper.specific_duty.CO2"] / 1e6 for a in loadings]


def andreasen() -> dict[str, float]:
    """The example at the optimum of Andreasen (2021), Oil Gas Sci. Technol. 76, 55."""
    sheet = Flowsheet.load("mea_capture")
    sheet.set("flue_gas.mole_fractions.CO2", 0.126).set("co2_product.recovery.CO2", 0.85)
    sheet.set("stripper.pressure", "1.85 bar").set("cross_exchanger.approach", "5 K")
    result = sheet.set("lean.loading.CO2", 0.21).solve()
    return {
        "L/G, kg/kg": result["lean.mass_flow"] / result["flue_gas.mass_flow"],
        "rich loading": result["rich.loading.CO2"],
        "GJ/t": result["stripper.specific_duty.CO2"] / 1e6,
    }


def nccc_stripper(trays: int = 12) -> dict[str, float]:
    """The stripper of the NCCC pilot plant as CCSI simulated it, with the example's trays and condenser."""
    sheet = Flowsheet(model="amine", components=["CO2", "water", "MEA"])
    solvent = {"flow": "7200 kg/h", "strength": "29.8 wt%", "loading": {"CO2": 0.373}}
    sheet.feed("rich", **solvent, temperature="104.8 degC", pressure="183.7 kPa")
    ends = {"condenser": "partial", "reboiler": "partial", "top": "co2", "bottom": "lean"}
    sheet.column(
        "stripper", trays=trays, pressure="183.7 kPa", efficiency={"CO2": 0.5}, feeds={"rich": 1}, **ends
    )
    result = sheet.set("stripper.reboiler_duty", "430.6 kW").set("co2.temperature", "40 degC").solve()
    return {
        "bottoms, degC": result["lean.temperature"] - 273.15,
        "lean loading": result["lean.loading.CO2"],
        "GJ/t": result["stripper.specific_duty.CO2"] / 1e6,
    }


if __name__ == "__main__":
    loadings = [0.10, 0.13, 0.16, 0.19, 0.22, 0.25, 0.28, 0.31]
    print(
        "mea_capture:",
        {a: round(q, 2) for a, q in zip(loadings, duty_against_lean_loading(loadings), strict=True)},
    )
    for name, figures in (("Andreasen", andreasen()), ("NCCC", nccc_stripper())):
        print(f"{name}:", {key: round(number, 3) for key, number in figures.items()})
