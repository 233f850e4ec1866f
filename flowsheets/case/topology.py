"""Checks of how the streams join the units."""

from collections.abc import Collection, Mapping

from traywise.models.schema.table import Located
from traywise.models.thermo.table import ThermoTable
from traywise.models.units.feed_table import FeedTable
from traywise.models.units.table import UnitTable


def check_connections(feeds: Mapping[str, FeedTable], units: Mapping[str, UnitTable]) -> None:
    """Every name means one thing, every feed goes somewhere, and no stream goes to two places."""
    named: dict[str, str] = {}
    places = [(name, "a feed", ("streams", name)) for name in feeds]
    for name, unit in units.items():
        places += [(name, "a unit", ("units", name))]
        places += [(outlet, f"an outlet of {name}", ("units", name)) for outlet in unit.outlet_names()]
    for name, what, where in places:
        if name.casefold() in named:
            raise Located(where, f"{name!r} is already the name of {named[name.casefold()]}. Rename one.")
        named[name.casefold()] = what

    taken: dict[str, str] = {}
    for name, unit in units.items():
        for inlet in unit.inlet_names():
            if inlet in taken:
                raise Located(
                    ("units", name), f"{inlet!r} already goes to {taken[inlet]}. A stream has one end."
                )
            taken[inlet] = name
    for name in feeds:
        if name not in taken:
            raise Located(("streams", name), "this feed goes to no unit. Connect it, or remove it.")

    reached = _downstream(set(feeds), {inlet: units[name].outlet_names() for inlet, name in taken.items()})
    for name, unit in units.items():
        if not reached & set(unit.inlet_names()):
            raise Located(("units", name), "no feed reaches this unit. Connect one, or remove it.")


def check_loops(
    feeds: Mapping[str, FeedTable],
    units: Mapping[str, UnitTable],
    thermo: ThermoTable,
    generated: Mapping[str, Collection[str]],
) -> None:
    """Refuse a loop of liquid that never leaves and has no make-up, for nothing says how much circulates.

    `generated` has the components that each unit adds or uses up.
    """
    onward = {inlet: unit.liquid_outlets(inlet) for unit in units.values() for inlet in unit.inlet_names()}
    supplied = {
        name
        for feed in feeds.values()
        for name in (feed.amounts if feed.strength is None else thermo.components)
    }
    supplied |= {part for name, unit in units.items() if not unit.made_up() for part in generated[name]}
    for stream in onward:
        loop = _downstream(set(onward[stream]), onward)
        if stream not in loop or not loop <= set(onward):
            continue
        inside = [name for name, unit in units.items() if loop & set(unit.inlet_names())]
        makeups = [name for name in inside if units[name].made_up()]
        settled = {part for name in inside for part in generated[name]}
        trapped = [
            n for n in thermo.components if thermo.listed_under(n) == "nonvolatile" and n not in settled
        ]
        if not makeups:
            trapped = trapped or [name for name in thermo.components if name not in supplied]
        if trapped:
            streams = ", ".join(name for name in onward if name in loop)
            fix = (
                "List it in the makeup's components" if makeups else 'Add a make-up, a unit of type "makeup",'
            )
            raise Located(
                ("units",),
                f"nothing sets how much {trapped[0]} circulates in the loop through {streams}. "
                f"{fix} and give a spec for it, such as {stream}.flows.{trapped[0]}.",
            )


def _downstream(start: set[str], onward: Mapping[str, list[str]]) -> set[str]:
    reached, frontier = set(start), list(start)
    while frontier:
        new = set(onward.get(frontier.pop(), [])) - reached
        reached |= new
        frontier += new
    return reached
