"""Seeded random columns with easy specs, and the harder specs that an answer shows to be feasible."""

import copy
from typing import Any

import numpy as np

Case = dict[str, Any]

# In order of volatility, with the critical pressure in bar.
HYDROCARBONS = {
    "ethane": 48.7, "propylene": 46.0, "propane": 42.5, "isobutane": 36.4, "butane": 38.0, "isopentane": 33.8,
    "pentane": 33.7, "hexane": 30.3, "heptane": 27.4, "octane": 24.9, "nonane": 22.9, "decane": 21.1,
}  # fmt: skip
AROMATICS = ["benzene", "cyclohexane", "heptane", "toluene", "ethylbenzene", "p-xylene", "o-xylene", "cumene"]
CLOSE = [
    ["propylene", "propane"],
    ["isobutane", "butane"],
    ["isopentane", "pentane"],
    ["ethylbenzene", "p-xylene", "o-xylene"],
    ["ethylbenzene", "styrene"],
    ["ethylene", "ethane"],
]
AZEOTROPIC = [
    ["ethanol", "water"],
    ["isopropanol", "water"],
    ["acetone", "methanol"],
    ["acetone", "chloroform"],
    ["ethanol", "benzene"],
    ["ethyl acetate", "ethanol"],
    ["acetone", "methanol", "water"],
    ["methanol", "ethanol", "water"],
    ["acetone", "chloroform", "benzene"],
    ["acetone", "chloroform", "methanol"],
    ["methanol", "ethanol", "1-propanol", "water"],
    ["acetone", "methanol", "ethanol", "isopropanol", "water"],
]
ACTIVITY = ["nrtl", "wilson", "uniquac", "unifac"]
ORGANICS = ["acetone", "methanol", "ethanol", "isopropanol"]


class Dice:
    def __init__(self, seed: int, number: int) -> None:
        self.random = np.random.default_rng([seed, number])

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def decades(self, low: float, high: float) -> float:
        return float(np.exp(self.between(np.log(low), np.log(high))))

    def chance(self, share: float) -> bool:
        return self.between(0, 1) < share

    def one(self, options: Any) -> Any:
        return list(options)[self.random.integers(len(options))]

    def some(self, options: Any, least: int, most: int) -> list[Any]:
        count = self.random.integers(least, min(most, len(options)) + 1)
        return [list(options)[i] for i in sorted(self.random.choice(len(options), count, replace=False))]

    def fractions(self, names: list[str]) -> dict[str, float]:
        """Of three or more components, one is a trace, down to 1 ppb, in every third mixture."""
        z = self.random.dirichlet(np.full(len(names), 2.0))
        if len(names) > 2 and self.chance(1 / 3):
            z[self.random.integers(len(names))] = self.decades(1e-9, 1e-4)
        return dict(zip(names, (z / z.sum()).tolist(), strict=True))


def _flows(fractions: dict[str, float], total: float) -> dict[str, str]:
    return {name: f"{total * share!r} mol/s" for name, share in fractions.items()}


def _case(dice: Dice, thermo: Case, streams: Case, bar: float, trays: int, **column: Any) -> Case:
    pressure: Any = f"{bar} bar"
    if dice.chance(0.3):
        pressure = {"top": pressure, "bottom": f"{bar + min(0.005 * trays, 0.5 * bar)} bar"}
    if dice.chance(0.2):
        column["efficiency"] = dice.between(0.4, 0.95)
    for stream in streams.values():
        stream["pressure"] = pressure if isinstance(pressure, str) else pressure["bottom"]
    column |= {"type": "column", "trays": trays, "pressure": pressure, "top": "top", "bottom": "bottom"}
    return {"thermo": thermo, "streams": streams, "units": {"column": column}, "specs": {}}


def _distillation(dice: Dice, thermo: Case, z: dict[str, float], bar: float, gas: float = 0.0) -> Case:
    """`gas` is the share of the feed that is light gas, which needs a vapour product."""
    trays, F = round(dice.decades(3, 150)), dice.decades(0.1, 1000)
    vapor = dice.one([0.0, 0.0, dice.between(0, 1), 1.0])
    if gas:
        vapor = 2 * gas + (1 - 2 * gas) * dice.between(0.02, 0.6)
    feed = int(np.clip(round(trays * dice.between(0.2, 0.8)), 1, trays))
    case = _case(
        dice,
        thermo,
        {"feed": {"flows": _flows(z, F), "vapor_fraction": vapor}},
        bar,
        trays,
        condenser="partial" if gas or dice.chance(0.25) else "total",
        reboiler="partial",
        feeds={"feed": feed},
    )
    top = gas + (1 - gas) * dice.between(0.1, 0.9)
    reflux = dice.decades(0.4, 15) + vapor / top
    case["specs"] = {"column.reflux_ratio": reflux, "top.flow": f"{top * F!r} mol/s"}
    if vapor:
        # A hot feed may need more reflux than that for this flow, but any two ratios can be met.
        case["specs"] = {
            "column.reflux_ratio": reflux,
            "column.boilup_ratio": ((reflux + 1) * top - vapor) / (1 - top),
        }
    if trays > 8 and dice.chance(0.15):
        tray, phase = int(dice.between(1, trays + 1)), dice.one(["liquid", "vapor"])
        case["units"]["column"]["side_draws"] = {"side": {"tray": tray, "phase": phase}}
        case["specs"]["side.flow"] = (
            f"{F * dice.between(0.05, 0.4) * min(1 - top, top * min(reflux, 1))!r} mol/s"
        )
    return case


def _hydrocarbon_pressure(dice: Dice, names: list[str]) -> float:
    highest = min(30.0, 0.75 * min(HYDROCARBONS.get(name, 50.0) for name in names))
    return dice.decades(1 if names[0] in list(HYDROCARBONS)[:5] else 0.2, highest)


def ideal(dice: Dice) -> Case:
    names = dice.some(AROMATICS, 2, 8)
    thermo = {"model": dice.one(["raoult", "raoult", "unifac"]), "components": names}
    return _distillation(dice, thermo, dice.fractions(names), dice.decades(0.03, 5))


def close_boiling(dice: Dice) -> Case:
    names = dice.one(CLOSE)
    light = names[0] != "ethylbenzene"
    thermo = {"model": dice.one(["srk", "pr"]) if light else "raoult", "components": names}
    bar = dice.between(3, min(30, 0.75 * HYDROCARBONS[names[1]])) if light else dice.decades(0.05, 1.5)
    return _distillation(dice, thermo, dice.fractions(names), bar)


def wide_boiling(dice: Dice) -> Case:
    names = dice.some(HYDROCARBONS, 2, 10)
    thermo = {"model": dice.one(["srk", "pr"]), "components": names}
    return _distillation(dice, thermo, dice.fractions(names), _hydrocarbon_pressure(dice, names))


def azeotropic(dice: Dice) -> Case:
    names = dice.one(AZEOTROPIC)
    thermo = {"model": dice.one(ACTIVITY), "components": names}
    case = _distillation(dice, thermo, dice.fractions(names), dice.decades(0.2, 8))
    column, feed = case["units"]["column"], case["streams"]["feed"]
    if len(names) > 2 and column["feeds"]["feed"] > 4 and dice.chance(0.3):
        flow = sum(float(flow.split()[0]) for flow in feed["flows"].values()) * dice.between(0.3, 2)
        solvent = {"flows": {names[-1]: f"{flow!r} mol/s"}, "vapor_fraction": 0, "pressure": feed["pressure"]}
        case["streams"]["solvent"], column["feeds"]["solvent"] = solvent, column["feeds"]["feed"] // 3
    return case


def light_gases(dice: Dice) -> Case:
    gas = dice.decades(1e-4, 0.1)
    if dice.chance(0.6):
        gases, names = dice.some(["hydrogen", "nitrogen", "methane"], 1, 2), dice.some(HYDROCARBONS, 2, 8)
        thermo, bar = {"model": dice.one(["srk", "pr"])}, _hydrocarbon_pressure(dice, names)
    else:
        gases, names = dice.some(["nitrogen", "carbon dioxide"], 1, 2), [*dice.some(ORGANICS, 1, 2), "water"]
        thermo, bar = {"model": dice.one(ACTIVITY), "henry": gases}, dice.decades(0.5, 8)
    z = {name: gas / len(gases) for name in gases}
    z |= {name: (1 - gas) * share for name, share in dice.fractions(names).items()}
    return _distillation(dice, thermo | {"components": list(z)}, z, bar, gas)


def absorber(dice: Dice) -> Case:
    G, keys = dice.decades(1, 1000), {}
    if dice.chance(0.5):
        solutes, carrier, solvent = (
            dice.some(list(HYDROCARBONS)[:7], 1, 6),
            "methane",
            dice.one(["decane", "dodecane"]),
        )
        thermo, bar = {"model": dice.one(["srk", "pr"])}, dice.between(3, 30)
        # A gas above its dew point.
        strength, ratio = dice.decades(0.002, 0.8) * min(1, 1.2 / bar), dice.decades(0.1, 3)
    else:
        solutes, carrier, solvent = dice.some(ORGANICS, 1, 3), "nitrogen", "water"
        thermo = {"model": dice.one(ACTIVITY), dice.one(["henry", "noncondensable"]): [carrier]}
        bar = dice.decades(1, 10)
        strength, ratio = dice.decades(1e-6, 0.06) / bar, dice.decades(0.3, 6)
    if dice.chance(0.25):
        keys = {"energy": "isothermal", "temperature": f"{dice.between(290, 315)} K"}
    gas = {carrier: 1 - strength} | {
        name: strength * share for name, share in dice.fractions(solutes).items()
    }
    streams = {
        "agent": {"flows": _flows({solvent: 1.0}, ratio * G), "temperature": f"{dice.between(285, 320)} K"},
        "feed": {"flows": _flows(gas, G), "temperature": f"{dice.between(300, 340)} K"},
    }
    thermo |= {"components": [*gas, solvent]}
    feeds = {"agent": "top", "feed": "bottom"}
    return _case(dice, thermo, streams, bar, round(dice.decades(3, 60)), feeds=feeds, **keys)


def stripper(dice: Dice) -> Case:
    L, trays = dice.decades(1, 1000), round(dice.decades(3, 60))
    if dice.chance(0.4):
        names = dice.some(HYDROCARBONS, 2, 7)
        feed = {"flows": _flows(dice.fractions(names), L), "vapor_fraction": 0}
        thermo, bar = (
            {"model": dice.one(["srk", "pr"]), "components": names},
            _hydrocarbon_pressure(dice, names),
        )
        case = _case(dice, thermo, {"feed": feed}, bar, trays, reboiler="partial", feeds={"feed": "top"})
        return case | {"specs": {"column.boilup_ratio": dice.decades(0.3, 4)}}
    solutes, strength = dice.some(ORGANICS, 1, 3), dice.decades(1e-7, 0.08)
    liquid = {name: strength * share for name, share in dice.fractions(solutes).items()} | {
        "water": 1 - strength
    }
    thermo = {"model": dice.one(ACTIVITY), "components": list(liquid)}
    if dice.chance(0.6):
        feed, bar = {"vapor_fraction": 0}, dice.decades(0.2, 5)
        agent = {"flows": _flows({"water": 1.0}, L * dice.decades(0.08, 0.6)), "vapor_fraction": 1}
    else:
        thermo |= {"components": [*liquid, "nitrogen"], dice.one(["henry", "noncondensable"]): ["nitrogen"]}
        feed, bar = {"temperature": f"{dice.between(295, 335)} K"}, dice.decades(1, 2)
        agent = {"flows": _flows({"nitrogen": 1.0}, L * dice.decades(0.05, 2)), "temperature": "300 K"}
    streams = {"feed": feed | {"flows": _flows(liquid, L)}, "agent": agent}
    return _case(dice, thermo, streams, bar, trays, feeds={"feed": "top", "agent": "bottom"})


KINDS = [
    ideal,
    close_boiling,
    wide_boiling,
    wide_boiling,
    azeotropic,
    azeotropic,
    light_gases,
    absorber,
    stripper,
]


def easy_case(seed: int, number: int) -> Case:
    kind = KINDS[number % len(KINDS)]
    return kind(Dice(seed, number)) | {"title": kind.__name__.replace("_", " ")}


def hard_case(seed: int, number: int, easy: Case, answer: Case) -> Case:
    """The same column with purities, recoveries or duties from its answer in place of the easy specs."""
    dice, case = Dice(seed + 10**6, number), copy.deepcopy(easy)
    streams, column = answer["streams"], answer["units"]["column"]
    names = [name for name, flow in streams["feed"]["flows"].items() if flow > 0]
    if "agent" in streams:
        names = [name for name in names if name not in ("methane", "nitrogen", "water")]
    up, down = ({name: streams[end]["recovery"][name] for name in names} for end in ("top", "bottom"))
    # The keys are the components that are split most evenly, the lighter first.
    keys = sorted(
        sorted(names, key=lambda name: -up[name] * down[name])[:2],
        key=lambda name: down[name] / (up[name] + 1e-300),
    )

    def spec(end: str, key: str, name: str) -> Case:
        """Nothing, if a float cannot say how far the value is from one, or no one would ask for it."""
        value = streams[end][key][name]
        return {f'{end}.{key}["{name}"]': value} if value and 1e-12 < value < 1 - 1e-9 else {}

    light, heavy = keys[0], keys[-1]
    tops = [
        spec("top", "mole_fractions", heavy),
        spec("bottom", "recovery", heavy),
        spec("top", "mass_fractions", heavy),
    ]
    bottoms = [spec("bottom", "mole_fractions", light), spec("top", "recovery", light)]
    tops, bottoms = ([found for found in options if found] for options in (tops, bottoms))
    duties = [
        {f"column.{key}": f"{column[key]!r} W"} for key in ("reboiler_duty", "condenser_duty") if column[key]
    ]
    if "agent" in streams:
        end = "top" if case["units"]["column"]["feeds"]["agent"] == "top" else "bottom"
        name = max(names, key=lambda name: up[name] * down[name])
        if options := [found for key in ("mole_fractions", "recovery") if (found := spec(end, key, name))]:
            flows = case["streams"]["agent"]["flows"]
            case["streams"]["agent"]["flows"], case["specs"] = dict.fromkeys(flows, "free"), dice.one(options)
        return case
    if len(duties) == 1:
        return case | {"specs": dice.one(tops + bottoms + duties)}

    side = {path: value for path, value in case["specs"].items() if path.startswith("side")}
    if tops and bottoms and dice.chance(0.6):
        return case | {"specs": dice.one(tops) | dice.one(bottoms) | side}
    if tops or bottoms:
        other = dice.one([*duties, {"column.reflux_ratio": column["reflux_ratio"]}])
        return case | {"specs": dice.one(tops + bottoms) | other | side}
    return case | {"specs": {"top.flow": f"{streams['top']['flow']!r} mol/s"} | dice.one(duties) | side}
