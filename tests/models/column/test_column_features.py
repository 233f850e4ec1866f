"""Each column feature and each kind of spec, against MESH equations that share no code with the product."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import root

from traywise import Flowsheet

NAMES, TRAYS = ["a", "b", "c"], 6
BOILING, SLOPE = np.array([340.0, 360, 385]), np.array([3600.0, 3900, 4300])
LATENT, MASS = np.array([30e3, 33e3, 38e3]), np.array([0.06, 0.08, 0.11])
CP_LIQUID, CP_VAPOR = np.array([120.0, 150, 180]), np.array([80.0, 100, 130])
DATA = {
    name: {
        "vapor_pressure": f"1e5 * exp({SLOPE[i]} * (1/{BOILING[i]} - 1/T))",
        "liquid_enthalpy": f"{CP_LIQUID[i]} * (T - 300)",
        "vapor_enthalpy": f"{LATENT[i]} + {CP_VAPOR[i]} * (T - 300)",
        "molar_mass": f"{MASS[i]} kg/mol",
    }
    for i, name in enumerate(NAMES)
}
# Component flows and temperature, far enough from saturation that the phase is certain.
FEEDS = {"liquid": ([3.0, 3, 4], 340.0), "vapor": ([3.0, 3, 4], 390.0), "steam": ([0.0, 0, 6], 400.0)}
STILL = {"condenser": "total", "reboiler": "partial", "feeds": {"liquid": 3}, "reflux": 2.0, "boilup": 2.0}
LIQUID_DRAW, VAPOR_DRAW = {"upper": (2, "liquid", 1.0)}, {"lower": (5, "vapor", 1.5)}
STRIPPER = {"reboiler": "partial", "feeds": {"liquid": 1}, "boilup": 0.8}
RECTIFIER = {"condenser": "total", "feeds": {"vapor": 6}, "reflux": 1.5}
STEAM = {"condenser": "total", "feeds": {"liquid": 3, "steam": 6}, "reflux": 1.0}
COLUMNS = {
    "plain": STILL,
    "partial condenser": STILL | {"condenser": "partial"},
    "liquid draw": STILL | {"draws": LIQUID_DRAW},
    "vapour draw": STILL | {"draws": VAPOR_DRAW},
    "both draws on the feed tray": STILL | {"draws": {"upper": (3, "liquid", 1), "lower": (3, "vapor", 1)}},
    "heat": STILL | {"heat": {1: -2e4, 3: 3e4, 6: 5e4}},
    "subcooling": STILL | {"subcooling": 15.0},
    "efficiency by tray": STILL | {"efficiency": {"1": 0.5, "3": 0.6, "6": 1.1, "rest": 0.8}},
    "efficiency by component": STILL | {"efficiency": {"a": 0.8, "b": 0.6, "c": 0.7}},
    "no condenser": STRIPPER,
    "no reboiler": RECTIFIER,
    "no reboiler, efficiency": RECTIFIER | {"condenser": "partial", "efficiency": {"rest": 0.6}},
    "open steam": STEAM,
    "open steam, efficiency": STEAM | {"efficiency": {"a": 0.7, "rest": 0.9}},
    "heat for a reboiler": {"feeds": {"liquid": 1}, "heat": {6: 2e5}},
    "heat for a condenser": {"feeds": {"vapor": 6}, "heat": {1: -2e5}},
    "zero reflux": STILL | {"feeds": {"liquid": 1}, "reflux": 0.0, "boilup": 0.8},
    "zero reflux, partial": STILL | {"condenser": "partial", "feeds": {"liquid": 1}, "reflux": 0.0},
    "zero boil-up": STILL | {"feeds": {"vapor": 6}, "boilup": 0.0},
    "all": STILL
    | {"draws": LIQUID_DRAW | VAPOR_DRAW, "heat": {4: 4e4}, "subcooling": 8.0, "efficiency": {"rest": 0.7}},
}


def k_values(T):
    return np.exp(SLOPE * (1 / BOILING - 1 / T))


def enthalpy(phase, z, T):
    return z @ (CP_LIQUID * (T - 300) if phase == "liquid" else LATENT + CP_VAPOR * (T - 300))


@cache
def mesh(case):
    """Every result path of a column at 1 bar, and its x. The unknowns are x, y, T, L and V of each stage."""
    column = COLUMNS[case]
    first, total = "condenser" in column, column.get("condenser") == "total"
    count = TRAYS + first + ("reboiler" in column)
    given, draws = column.get("efficiency", {}), column.get("draws", {})

    def stage(j, table):
        """The residuals of stage j, and the heat that it lacks."""
        tray, (x, y, (T, L, V)) = j + 1 - first, table[j]
        cooling = column.get("subcooling", 0.0)
        streams = [("liquid", -L * x, T - cooling * (j == 0))]
        # A total condenser's V stands for its liquid distillate.
        streams.append(("liquid", -V * x, T - cooling) if total and j == 0 else ("vapor", -V * y, T))
        below = y
        if j > 0:
            x_above, _, (T_above, L_above, _) = table[j - 1]
            streams.append(("liquid", L_above * x_above, T_above - cooling * (j == 1)))
        if j < count - 1:
            _, below, (T_below, _, V_below) = table[j + 1]
            streams.append(("vapor", V_below * below, T_below))
        for name in [name for name, place in column["feeds"].items() if place == tray]:
            flows = np.array(FEEDS[name][0])
            streams.append(("liquid" if name == "liquid" else "vapor", flows, FEEDS[name][1]))
            below = flows / flows.sum() if j == count - 1 else below
        for place, phase, flow in draws.values():
            streams.append((phase, -flow * (place == tray) * (x if phase == "liquid" else y), T))
        E = np.array([given.get(n, given.get(str(tray), given.get("rest", 1))) for n in NAMES])
        E = E if 1 <= tray <= TRAYS else 1
        mark_unknown = -sum(enthalpy(*stream) for stream in streams) - column.get("heat", {}).get(tray, 0)
        last = {0: L - column.get("reflux", 0) * V, TRAYS + 1: V - column.get("boilup", 0) * L}
        murphree = y - below - E * (k_values(T) * x - below)
        sums = [x.sum() - 1, y.sum() - 1, last.get(tray, mark_unknown / 3e4)]
        return [*sum(stream[1] for stream in streams), *murphree, *sums], mark_unknown

    def residuals(flat):
        return np.concatenate([stage(j, flat.reshape(count, 3, 3))[0] for j in range(count)])

    start = [[0.3, 0.3, 0.4, 0.4, 0.3, 0.3, T, 8, 8] for T in np.linspace(350, 370, count)]
    flat = root(residuals, np.ravel(start), tol=1e-13).x
    assert np.abs(residuals(flat)).max() < 1e-10 and flat.min() > -1e-12
    table = flat.reshape(count, 3, 3)
    x, y, (T, L, V) = table[:, 0], table[:, 1], table[:, 2].T
    products = {
        "top": (V[0] * (x if total else y)[0], T[0] - column.get("subcooling", 0)),
        "bottom": (L[-1] * x[-1], T[-1]),
    }
    for name, (tray, phase, flow) in draws.items():
        products[name] = flow * (x if phase == "liquid" else y)[tray - 1 + first], T[tray - 1 + first]
    fed = sum(np.array(FEEDS[name][0]) for name in column["feeds"])
    paths = {f"column.tray_temperature.{n}": (T[n - 1 + first], "K") for n in range(1, TRAYS + 1)}
    for name, (flows, temperature) in products.items():
        paths[f"{name}.flow"], paths[f"{name}.mass_flow"] = (flows.sum(), "mol/s"), (flows @ MASS, "kg/s")
        paths[f"{name}.temperature"] = temperature, "K"
        for key, values, unit in [
            ("flows", flows, "mol/s"),
            ("mass_flows", flows * MASS, "kg/s"),
            ("mole_fractions", flows / flows.sum(), ""),
            ("mass_fractions", flows * MASS / (flows @ MASS), ""),
            ("recovery", flows / fed, ""),
        ]:
            paths |= {f"{name}.{key}.{n}": (value, unit) for n, value in zip(NAMES, values, strict=True)}
    for end, name, j, flow in (("condenser", "reflux", 0, L[0]), ("reboiler", "boilup", count - 1, V[-1])):
        if end in column:
            paths[f"column.{end}_duty"] = stage(j, table)[1], "W"
            paths[f"column.{name}"], paths[f"column.{name}_ratio"] = (abs(flow), "mol/s"), (column[name], "")
    return paths, x


def assert_same_column(case, specs):
    column, (paths, x) = COLUMNS[case], mesh(case)
    sheet = Flowsheet(model="raoult", components=NAMES, data=DATA)
    for name in column["feeds"]:
        flows = {n: f"{flow} mol/s" for n, flow in zip(NAMES, FEEDS[name][0], strict=True) if flow}
        sheet.feed(name, flows=flows, temperature=f"{FEEDS[name][1]} K", pressure="1 bar")
    keys = {key: column[key] for key in ("condenser", "reboiler", "feeds", "efficiency") if key in column}
    keys["side_draws"] = {n: {"tray": d[0], "phase": d[1]} for n, d in column.get("draws", {}).items()}
    keys["heat"] = {str(tray): f"{duty} W" for tray, duty in column.get("heat", {}).items()}
    if "subcooling" in column:
        keys["subcooling"] = f"{column['subcooling']} K"
    sheet.column("column", trays=TRAYS, pressure="1 bar", top="top", bottom="bottom", **keys)
    for path in specs:
        value, unit = paths[path]
        sheet.set(path, f"{float(value)!r} {unit}" if unit else float(value))
    result = sheet.solve()
    for path, (value, unit) in paths.items():
        assert result[path] == pytest.approx(value, rel=1e-6, abs=1e-2 if unit == "W" else 1e-8), path
    solved = [list(stage["x"].values()) for stage in result["column.stages"]]
    assert np.array(solved) == pytest.approx(x, rel=1e-6)


@pytest.mark.parametrize("case", COLUMNS)
def test_a_feature(case):
    column = COLUMNS[case]
    ratios = [f"column.{name}_ratio" for name in ("reflux", "boilup") if name in column]
    assert_same_column(case, ratios + [f"{name}.flow" for name in column.get("draws", {})])


@pytest.mark.parametrize(
    ("case", "specs"),
    [
        ("plain", "top.mole_fractions.a bottom.mole_fractions.a"),
        ("plain", "top.mass_fractions.c bottom.mass_fractions.c"),
        ("plain", "top.recovery.a bottom.recovery.c"),
        ("plain", "top.mass_flow column.reflux"),
        ("plain", "bottom.flow column.boilup"),
        ("plain", "top.flows.c bottom.mass_flows.a"),
        ("plain", "column.condenser_duty column.boilup_ratio"),
        ("plain", "column.reboiler_duty column.reflux_ratio"),
        ("plain", "column.reboiler_duty column.condenser_duty"),
        ("plain", "column.tray_temperature.5 column.reflux_ratio"),
        ("plain", "column.tray_temperature.1 column.tray_temperature.6"),
        ("partial condenser", "top.temperature bottom.temperature"),
        ("subcooling", "top.temperature column.condenser_duty"),
        ("liquid draw", "column.reflux_ratio top.flow upper.recovery.b"),
        ("vapour draw", "column.reboiler_duty top.mole_fractions.a lower.mass_flow"),
        ("vapour draw", "column.reflux_ratio top.flow bottom.flow"),
        ("no condenser", "bottom.mole_fractions.a"),
        ("no condenser", "column.reboiler_duty"),
        ("no reboiler", "top.recovery.b"),
        ("no reboiler", "column.condenser_duty"),
        ("open steam", "column.tray_temperature.2"),
        ("zero reflux", "column.reflux bottom.recovery.a"),
        ("all", "top.mole_fractions.a column.reboiler_duty upper.mass_flow lower.flows.b"),
    ],
)
def test_other_specs_give_the_same_column(case, specs):
    assert_same_column(case, specs.split())


def test_without_reflux_the_trays_above_the_feed_run_dry():
    """They then do nothing, so the products are those of the column that ends at the feed tray."""
    sheet = Flowsheet(model="raoult", components=NAMES, data=DATA)
    flows = {name: f"{flow} mol/s" for name, flow in zip(NAMES, FEEDS["liquid"][0], strict=True)}
    sheet.feed("feed", flows=flows, temperature="340 K", pressure="1 bar")
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("column", trays=TRAYS + 2, feeds={"feed": 3}, pressure="1 bar", **ends)
    result = sheet.set("column.reflux_ratio", 0).set("column.boilup_ratio", 0.8).solve()
    for name in NAMES:
        path = f"top.flows.{name}"
        assert result[path] == pytest.approx(mesh("zero reflux")[0][path][0], rel=1e-6)
