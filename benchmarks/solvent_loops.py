"""How many random plants with each solvent solve from cold.

python benchmarks/solvent_loops.py [--seed N] [--count N] [--workers N]

Each plant is drawn so that it has an answer: it is rated, at a given circulation and duty.
"""

import os
import tomllib
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")

from loops import main
from random_columns import Dice

from traywise import Flowsheet
from traywise.flowsheets.examples import locate

AMINES = {
    "MEA": {"MEA": (0.15, 0.32)},
    "DEA": {"DEA": (0.22, 0.38)},
    "MDEA": {"MDEA": (0.3, 0.5)},
    "PZ": {"PZ": (0.15, 0.35)},
    "AMP": {"AMP": (0.15, 0.3)},
    "MDEA + PZ": {"MDEA": (0.3, 0.42), "PZ": (0.03, 0.1)},
}
KINDS = [*AMINES, "TEG", "sour water", "SO2", "methanol"]


def amine(dice: Dice, kind: str) -> Flowsheet:
    """`mdea_natural_gas`, on natural gas or, for a fast amine in half the draws, on flue gas."""
    strengths = {name: dice.between(*span) for name, span in AMINES[kind].items()}
    is_flue = kind in ("MEA", "PZ", "AMP") and dice.between(0, 1) < 0.5
    case: dict[str, Any] = tomllib.loads(
        locate("mea_capture" if is_flue else "mdea_natural_gas").read_text("utf-8")
    )
    old = set(case["units"]["makeup"]["components"]) - {"water"}
    case["thermo"]["components"] = [n for n in case["thermo"]["components"] if n not in old] + list(strengths)
    case["units"]["makeup"]["components"] = ["water", *strengths]
    case.pop("optimize", None)
    co2, h2s = (
        (dice.between(0.04, 0.15), 0.0) if is_flue else (dice.between(0.01, 0.06), dice.between(0.001, 0.02))
    )
    acid = (1000 if is_flue else 2500) * (co2 + h2s)
    tonnes = (
        acid / dice.between(0.2, 0.4) * (0.119 if "MDEA" in strengths else 0.08) / sum(strengths.values())
    )
    case["specs"] = {
        "lean.mass_flow": f"{tonnes} t/h",
        "lean.strength": strengths if len(strengths) > 1 else strengths[kind],
        f"{case['units']['stripper']['top']}.temperature": f"{dice.between(35, 55)} degC",
        "stripper.reboiler_duty": f"{tonnes * dice.between(55, 90)} kW",
    }
    sheet = Flowsheet.from_dict(case)
    if is_flue:
        sheet.set("flue_gas.mole_fractions.CO2", co2)
    else:
        bar = dice.between(20, 90)
        sheet.set(
            "sour_gas.mole_fractions",
            {"CO2": co2, "H2S": h2s, "water": 6e-4, "ethane": 0.06, "methane": "rest"},
        )
        sheet.set("sour_gas.pressure", f"{bar} bar").set("absorber.pressure", f"{bar} bar")
        sheet.set("lean_pump.pressure", f"{bar + 1} bar")
    sheet.set(
        "absorber.efficiency.CO2", dice.between(0.03, 0.12) if kind == "MDEA" else dice.between(0.15, 0.35)
    )
    sheet.set("absorber.trays", int(dice.between(10, 25))).set("stripper.trays", int(dice.between(6, 19)))
    return sheet.set("cross_exchanger.approach", f"{dice.between(8, 20)} K")


def glycol(dice: Dice) -> Flowsheet:
    bar, sheet = dice.between(30, 90), Flowsheet.load("teg_dehydration")
    sheet.set("wet_gas.pressure", f"{bar} bar").set("contactor.pressure", f"{bar} bar").set(
        "lean_pump.pressure", f"{bar + 1} bar"
    )
    sheet.set("wet_gas.mole_fractions.water", dice.between(0.03, 0.055) / bar).set(
        "contactor.trays", int(dice.between(2, 7))
    )
    sheet.set("stripping_gas.flow", f"{dice.between(0.3, 5)} kmol/h").set(
        "lean.mass_flow", f"{dice.between(900, 3000)} kg/h"
    )
    return sheet.set("reboiled.temperature", f"{dice.between(180, 204)} degC").set(
        "still.reflux_ratio", dice.between(0.1, 0.5)
    )


def sour_water(dice: Dice) -> Flowsheet:
    ammonia, sheet = dice.between(0.001, 0.02), Flowsheet.load("sour_water_stripper")
    sheet.set(
        "sour_water.mass_fractions",
        {"NH3": ammonia, "H2S": ammonia * dice.between(0.3, 1.9), "water": "rest"},
    )
    sheet.set("stripper.trays", int(dice.between(8, 25))).set(
        "sour_gas.temperature", f"{dice.between(82, 100)} degC"
    )
    return sheet.set("hot_stripped.mass_fractions.NH3", "free").set(
        "stripper.reboiler_duty", f"{dice.between(3.5, 7)} MW"
    )


def so2(dice: Dice) -> Flowsheet:
    """From half of the caustic that the bisulfite needs, to more than the sulfite does."""
    share, tonnes, sheet = dice.between(0.001, 0.015), dice.between(8, 40), Flowsheet.load("so2_scrubber")
    sheet.set("off_gas.mole_fractions.SO2", share).set("caustic.flow", f"{tonnes} t/h").set(
        "spent.ph", "free"
    )
    sheet.set("caustic.mass_fractions.NaOH", dice.between(0.5, 2.5) * 500 * share * 0.04 / tonnes)
    return sheet.set("scrubber.trays", int(dice.between(3, 13)))


def methanol(dice: Dice) -> Flowsheet:
    """CO2 from nitrogen into cold methanol, which a let-down regenerates."""
    bar, cold = f"{dice.between(20, 50)} bar", f"{dice.between(235, 270)} K"
    sheet = Flowsheet(components=["CO2", "N2", "methanol"])
    sheet.feed(
        "gas",
        flow="1000 kmol/h",
        mole_fractions={"CO2": dice.between(0.1, 0.35), "N2": "rest"},
        temperature=cold,
        pressure=bar,
    )
    feeds = {"lean": "top", "gas": "bottom"}
    sheet.column(
        "absorber", trays=int(dice.between(4, 13)), pressure=bar, feeds=feeds, top="clean", bottom="rich"
    )
    sheet.flash(
        "drum",
        inlet="rich",
        vapor="co2",
        liquid="flashed",
        pressure="1.3 bar",
        temperature=f"{dice.between(290, 320)} K",
    )
    sheet.makeup(
        "makeup", inlet="flashed", outlet="topped_up", components=["methanol"], temperature="25 degC"
    )
    sheet.pump("pump", inlet="topped_up", outlet="pumped", pressure=bar)
    sheet.heater("chiller", inlet="pumped", outlet="lean", temperature=cold)
    return sheet.set("lean.flows.methanol", f"{dice.between(1000, 4000)} kmol/h")


def build(seed: int, number: int) -> Flowsheet:
    kind, dice = KINDS[number % len(KINDS)], Dice(seed, number)
    others = {"TEG": glycol, "sour water": sour_water, "SO2": so2, "methanol": methanol}
    return others[kind](dice) if kind in others else amine(dice, kind)


if __name__ == "__main__":
    main(build, 200, __doc__)
