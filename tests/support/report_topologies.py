"""Cases that are only drawn, never solved."""

import random

FEED = {"flows": {"benzene": "1 mol/s", "toluene": "1 mol/s"}, "temperature": "300 K", "pressure": "1 bar"}
STILL = {"type": "column", "trays": 20, "condenser": "total", "reboiler": "partial", "pressure": "1 bar"}


def case(feeds, **units):
    thermo = {"model": "raoult", "components": ["benzene", "toluene"]}
    return {"thermo": thermo, "streams": dict.fromkeys(feeds, FEED), "units": units}


def passage(kind, inlet, outlet):
    keys = {"makeup": {"components": ["toluene"]}, "heater": {}}.get(kind, {"pressure": "2 bar"})
    return {"type": kind, "inlet": inlet, "outlet": outlet, **keys}


def exchanger(hot_inlet, hot_outlet, cold_inlet, cold_outlet):
    hot = {"hot_inlet": hot_inlet, "hot_outlet": hot_outlet}
    return {"type": "exchanger", **hot, "cold_inlet": cold_inlet, "cold_outlet": cold_outlet}


def absorber(liquid, gas, top, bottom, **keys):
    feeds = {liquid: "top", gas: "bottom"} | keys.pop("feeds", {})
    return {"type": "column", "trays": 12, "feeds": feeds, "top": top, "bottom": bottom, **keys}


def with_numbers(tables):
    """As a result, so that every label has its full size."""
    from traywise.flowsheets.case.case import read_case

    state = {"flow": 1234.5, "temperature": 345.6, "vapor_fraction": 0.0}
    unit = {
        "duty": -1234e3,
        "pressure": 2e5,
        "condenser_duty": -1e6,
        "reboiler_duty": 1e6,
        "reflux_ratio": 1.5,
    }
    return {
        "case": tables,
        "streams": dict.fromkeys(read_case(tables).stream_names(), state),
        "units": dict.fromkeys(tables["units"], unit | {"flows": {"toluene": 0.1}, "heat": {"6": -2e5}}),
        "display_units": {"power": "kW", "pressure": "bar"},
    }


TOPOLOGIES = {
    "intercooler": case(
        ["lean", "gas"],
        absorber=absorber(
            "lean",
            "gas",
            "clean",
            "rich",
            feeds={"cooled": 9},
            heat={"6": "-1 kW"},
            side_draws={"drawn": {"tray": 8, "phase": "liquid"}},
        ),
        pump=passage("pump", "drawn", "pumped"),
        intercooler=passage("heater", "pumped", "cooled"),
    ),
    "split_flow": case(
        ["gas"],
        absorber=absorber("lean", "gas", "clean", "rich"),
        split={"type": "splitter", "inlet": "rich", "outlets": ["cold_rich", "main_rich"]},
        cross=exchanger("hot_lean", "warm_lean", "main_rich", "hot_rich"),
        stripper=STILL | {"feeds": {"cold_rich": 1, "hot_rich": 5}, "top": "acid", "bottom": "hot_lean"},
        makeup=passage("makeup", "warm_lean", "topped"),
        cooler=passage("heater", "topped", "lean"),
    ),
    "train": case(
        ["feed"],
        preheater=exchanger("heavy", "cool_heavy", "feed", "warm_feed"),
        first=STILL | {"feeds": {"warm_feed": 10}, "top": "light", "bottom": "heavy"},
        second=STILL | {"feeds": {"light": 10}, "top": "a", "bottom": "b"},
        third=STILL | {"feeds": {"cool_heavy": 10}, "top": "c", "bottom": "d"},
    ),
    "gas_recycle": case(
        ["fresh", "water"],
        mix={"type": "mixer", "inlets": ["fresh", "back"], "outlet": "mixed"},
        cooler=exchanger("mixed", "cold", "water", "warm_water"),
        drum={"type": "flash", "inlet": "cold", "vapor": "gas", "liquid": "liquid"},
        split={"type": "splitter", "inlet": "gas", "outlets": ["recycle", "purge"]},
        valve=passage("valve", "recycle", "back"),
    ),
    "parallel": case(
        ["feed"],
        split={"type": "splitter", "inlet": "feed", "outlets": ["a1", "b1", "c1"]},
        **{f"heater_{n}": passage("heater", f"{n}1", f"{n}2") for n in "abc"},
        mix={"type": "mixer", "inlets": ["a2", "b2", "c2"], "outlet": "product"},
    ),
    "long_chain": case(["s0"], **{f"u{i}": passage("heater", f"s{i}", f"s{i + 1}") for i in range(24)}),
    "many_feeds": case(
        [*(f"feed {i}" for i in range(6)), "a feed whose name is much longer than a line of a label"],
        tower=STILL
        | {"feeds": {f"feed {i}": 3 + i // 2 for i in range(6)}, "top": "$x$", "bottom": "<b>"}
        | {"side_draws": {f"draw {i}": {"tray": 1 + 19 * (i // 2), "phase": "liquid"} for i in range(4)}},
        one_tray=absorber(
            "<b>", "a feed whose name is much longer than a line of a label", "t", "b", trays=1
        ),
    ),
}


def random_case(seed, count):
    """Units of every kind, joined at random, with recycles."""
    rng = random.Random(seed)
    feeds, loose, owed, units = ["feed"], ["feed"], [], {}

    def inlet():
        """Besides the first: a loose stream, a new feed, or a recycle from a unit yet to come."""
        choice = rng.random()
        if loose and choice < 0.4:
            return loose.pop(rng.randrange(len(loose)))
        group = owed if choice < 0.8 else feeds
        group.append(f"in_{len(units)}")
        return group[-1]

    def outlet(letter):
        if owed and loose and rng.random() < 0.5:
            return owed.pop(rng.randrange(len(owed)))
        loose.append(f"out_{len(units)}{letter}")
        return loose[-1]

    for number in range(count):
        kind = rng.choice(["column", "exchanger", "mixer", "splitter", "flash", "heater", "pump", "makeup"])
        first = loose.pop(rng.randrange(len(loose)))
        if kind == "column":
            unit = STILL | {"feeds": {first: rng.randint(1, 20), inlet(): rng.randint(1, 20)}}
            unit |= {"top": outlet("a"), "bottom": outlet("b"), "condenser": rng.choice(["total", "partial"])}
            unit["side_draws"] = {outlet("c"): {"tray": rng.randint(1, 20), "phase": "liquid"}}
        elif kind == "exchanger":
            second = inlet()
            unit = exchanger(first, outlet("a"), second, outlet("b"))
        elif kind == "mixer":
            unit = {"type": kind, "inlets": [first, inlet()], "outlet": outlet("a")}
        elif kind == "splitter":
            unit = {"type": kind, "inlet": first, "outlets": [outlet("a"), outlet("b")]}
        elif kind == "flash":
            unit = {"type": kind, "inlet": first, "vapor": outlet("a"), "liquid": outlet("b")}
        else:
            unit = passage(kind, first, outlet("a"))
        units[f"{kind}_{number}"] = unit
    return case(feeds + owed, **units)
