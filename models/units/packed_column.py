"""The unit `packed_column`."""

import math
from collections.abc import Collection
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Expression, Var, exp, value

from traywise.models.column.audit import audit_column
from traywise.models.column.column import Column
from traywise.models.column.initialize.recycles import guess_traffic
from traywise.models.column.limits import column_limit
from traywise.models.column.packed import grid
from traywise.models.column.packed.audit import audit_segments
from traywise.models.column.packed.beds import Beds
from traywise.models.column.packed.heights import KEYS, heights
from traywise.models.column.packed.remarks import check_pressure, packed_doubts, packed_warnings
from traywise.models.column.packed.segment import Segment
from traywise.models.column.packed.start import start_packed
from traywise.models.column.packed.state import PackedState
from traywise.models.column.packed.table import PackedColumnTable, PackedConfig
from traywise.models.column.rates import joined
from traywise.models.column.stage import Stage
from traywise.models.column.warnings import column_warnings
from traywise.models.core.doubts import Doubt
from traywise.models.core.evaluate import Reported
from traywise.models.core.findings import Findings
from traywise.models.core.maths import parts
from traywise.models.economics import cost, sizing
from traywise.models.economics.column_ends import add_end_costs
from traywise.models.economics.ledger import Ledger
from traywise.models.phases import HEAT_SCALE, assign, equations
from traywise.models.phases import values as values_of
from traywise.models.registry import register
from traywise.models.stream.stream import Stream
from traywise.models.units.context import StartOptions
from traywise.models.units.unit import Show

BETWEEN_BEDS = 1.5
"""m of shell for a collector and a distributor."""


@register
class PackedColumn(Column):
    """A rate-based column of packed beds, with or without a condenser and a reboiler.

    Ports: `feeds`, each at "top", "bottom" or above a bed; `top`, `bottom`, `vent`.
    Inputs: `diameter` (m); `height` (m), or that of each of the `beds`; `pressure` (Pa); the temperatures (K)
    of `intercoolers`; `area_factor` (1); `subcooling` (K); the `temperature` (K) of an isothermal column;
    `properties`. `packing`, `correlation`, `segments`, `condenser`, `reboiler` and `energy` are choices.
    Specs: one for each condenser and reboiler.
    Equations: a tray's balances around each segment, and transfer through two films, in
    `models.column.packed`.

    Air takes nearly all the benzene out of water.

    >>> from traywise import Flowsheet
    >>> sheet = Flowsheet(components=["water", "benzene", "air"])
    >>> state = {"temperature": "20 degC", "pressure": "1 atm"}
    >>> _ = sheet.feed("water", flows={"water": "500 mol/s", "benzene": "0.001 mol/s"}, **state)
    >>> _ = sheet.feed("air", flows={"air": "12 mol/s"}, **state)
    >>> ports = {"feeds": {"water": "top", "air": "bottom"}, "top": "vent", "bottom": "treated"}
    >>> size = {"diameter": "0.8 m", "height": "5 m", "packing": "Pall ring 50 mm plastic", "segments": 12}
    >>> _ = sheet.packed_column("stripper", pressure="1 atm", **ports, **size)
    >>> sheet.solve()["vent.recovery.benzene"] > 0.95
    True
    """

    kind = "packed_column"
    Table = PackedColumnTable
    is_rate_based = starts_roughly = True
    config: PackedConfig

    def build(self) -> None:
        self.beds = Beds(self, self.config)
        self.segments: list[Segment] = []
        self.estimates = np.ones((self.config.trays, len(self.components)))
        """Murphree efficiencies of the segments, for the start."""
        super().build()
        segments, each = self.segments, self.config.segments
        for j, segment in enumerate(segments[:-1]):
            segment.lower = segments[j + 1]
            if (j + 1) % each or ("intercoolers", str((j + 1) // each)) not in self.given:
                segments[j + 1].upper = segment
            segment.around = segments[j - 2 : j + 3] if 2 <= j < len(segments) - 2 else ()
            if 0 < j % each < each - 1:
                segment.extrapolate(segments[j - 1], segments[j + 1])
        self.set_grid(each)
        self._intercoolers()
        self._results()

    def make_tray(self, block: Any, number: int) -> Stage:
        config = self.config
        held = self.held_temperature() if config.energy == "isothermal" else None
        self.segments.append(
            Segment(block, self.mixture, self.beds, self.beds.heights[(number - 1) // config.segments], held)
        )
        return self.segments[-1]

    def set_grid(self, used: int) -> None:
        """Cut each bed into this many segments, which is at most as many as it has."""
        numbers = np.tile(grid.grid(self.config.segments, used), self.config.beds).T.tolist()
        for segment, row in zip(self.segments, numbers, strict=True):
            block = segment.block
            for parameter, number in zip((block.share, block.reach_down, block.reach_up), row, strict=True):
                parameter.set_value(number)

    def segment_heights(self) -> np.ndarray:
        beds = np.repeat([value(height) for height in self.beds.heights], self.config.segments)
        return np.asarray(beds * values_of(segment.block.share for segment in self.segments))

    def coarsen(self) -> None:
        """Put the column on half its grid, with start values from the solution.

        `set_grid` undoes the first.
        """
        each = self.config.segments
        used, groups = each // 2, [list(s.block.component_data_objects(Var)) for s in self.segments]
        table = np.array([values_of(group) for group in groups])
        places = np.minimum((np.arange(each) + 0.5) * each / used - 0.5, each - 1)
        for first in range(0, len(groups), each):
            bed = np.array(
                [np.interp(places, np.arange(each), numbers) for numbers in table[first : first + each].T]
            ).T
            # What is next to absent goes by the number of its segment, not by its depth.
            is_log = [v.parent_component().local_name in ("ln_x", "ln_y") for v in groups[0]]
            bed = np.where(is_log & (bed < -50), table[first : first + each], bed)
            for group, row in zip(groups[first : first + each], bed, strict=True):
                assign(group, row)
        self.set_grid(used)

    def leaving(self, values: np.ndarray, phase: str, are_fractions: bool = False) -> np.ndarray:
        first, key = self.config.stage(1), "reach_down" if phase == "liquid" else "reach_up"
        reach = np.zeros((len(values), *[1] * (values.ndim - 1)))
        reach.flat[first : first + len(self.segments)] = grid.tempered(
            values_of(s.block.component(key) for s in self.segments), self.segment_heights()
        )
        before = np.roll(values, 1 if phase == "liquid" else -1, axis=0)
        if not are_fractions:
            return np.asarray(grid.extrapolated(values, before, reach))
        found = grid.extrapolated_fractions(
            parts(values), parts(np.log(values)), parts(np.log(before)), reach
        )
        return np.where(reach > 0, joined(found), values)

    def _given_pressures(self) -> dict[str, Any]:
        given = {"".join(path[1:]): p for path, p in self.given.items() if path[0] == "pressure"}
        return dict.fromkeys(["top", "bottom"], given[""]) if "" in given else given

    def _rises(self, ends: dict[str, Any], heights: list[Any], gradients: list[Any], whole: Any) -> list[Any]:
        """From each segment to the next.

        The first has the pressure of the top, and the last that of the bottom.
        """
        if {"top", "bottom"} <= ends.keys():
            gradients = [(ends["bottom"] - ends["top"]) / whole] * len(heights)
        drops = [height * gradient for height, gradient in zip(heights, gradients, strict=True)]
        halves = [drops[0], *(0.5 * drop for drop in drops[1:-1]), drops[-1]]
        return [a + b for a, b in pairwise(halves)]

    def _pressures(self) -> None:
        ends, segments = self._given_pressures(), self.segments
        gradients = [exp(segment.block.ln_gradient) for segment in segments]
        rises = self._rises(ends, [segment.height for segment in segments], gradients, sum(self.beds.heights))
        first, last = segments[0].pressure, segments[-1].pressure
        pairs = [(first, ends["top"]) if "top" in ends else (last, ends["bottom"])]
        pairs += [
            (b.pressure, a.pressure + rise)
            for a, b, rise in zip(segments[:-1], segments[1:], rises, strict=True)
        ]
        pairs += [(self.stages[0].pressure, ends.get("condenser", first))] * self.config.has_condenser
        pairs += [(self.stages[-1].pressure, last)] * self.config.has_reboiler
        self.block.pressures = block = Block()
        block.profile = equations(range(len(pairs)), (own / wanted == 1 for own, wanted in pairs))

    def pressures(self) -> np.ndarray:
        ends = {end: pressure.value for end, pressure in self._given_pressures().items()}
        logs = [segment.block.ln_gradient.value for segment in self.segments]
        gradients = [0.0 if ln is None else math.exp(min(ln, 50)) for ln in logs]
        own = self.segment_heights().tolist()
        profile = np.cumsum([0.0, *self._rises(ends, own, gradients, sum(own))])
        profile += ends["top"] if "top" in ends else ends["bottom"] - profile[-1]
        above, below = [ends.get("condenser", profile[0])], [profile[-1]]
        return np.array([*above * self.config.has_condenser, *profile, *below * self.config.has_reboiler])

    def _intercoolers(self) -> None:
        """Each takes its duty from the liquid that enters the bed below it."""
        self.coolers: dict[str, tuple[Segment, Stream]] = {}
        """By the bed above: its last segment, and its liquid as it comes back."""
        given = {path[1]: T for path, T in self.given.items() if path[0] == "intercoolers"}
        self.block.intercooler_duty = duties = Var(list(given))
        for bed, T in given.items():
            last = int(bed) * self.config.segments
            segment, cooled = self.segments[last - 1], self.inner_stream(f"intercooler_{bed}")
            cooled.set_material(segment.liquid.flow, segment.ln_x, self.fed)
            cooled.set_state(pressure=segment.pressure, temperature=T)
            gained = cooled.enthalpy - segment.liquid.enthalpy
            cooled.block.cooling = Constraint(expr=(duties[bed] / cooled.flow - gained) / HEAT_SCALE == 0)
            self.heat[self.config.stage(last + 1)] = duties[bed]
            self.coolers[bed] = segment, cooled
        self.add_result("intercooler_duty", dict(duties.items()))

    def _results(self) -> None:
        block, segments = self.block, self.segments
        block.flooding = Expression(expr=exp(sizing.largest([s.block.ln_flooding for s in segments])))
        block.pressure_drop = Expression(expr=sum(s.height * exp(s.block.ln_gradient) for s in segments))
        self.quantities.setdefault(("height",), sum(self.beds.heights))
        self.quantities |= {("flooding",): block.flooding, ("pressure_drop",): block.pressure_drop}
        stay = self.mixture.noncondensable | self.mixture.nonvolatile
        table = Reported("", self._heights)
        for key in KEYS:
            for i, name in enumerate(self.components):
                if name not in stay:
                    self.quantities[key, name] = Reported(f"{self.name}.{key}", partial(_pick, key, i), table)

    def _heights(self) -> dict[str, np.ndarray]:
        with np.errstate(all="ignore"):
            return heights(self.state())

    def state(self) -> PackedState:
        return PackedState(self.beds, self.segments)

    def efficiencies(self, tray: int) -> list[Any]:
        return list(self.estimates[tray - 1])

    def guess_inlets(self, feeds: Collection[str]) -> None:
        guess_traffic(self, feeds)

    def initialize(self, options: StartOptions) -> None:
        start_packed(self, options)

    def check_start(self, feeds: Collection[str], show: Show) -> None:
        if all(stream.name in feeds for stream in self.inlets):
            check_pressure(self.state())

    def restart(self) -> None:
        self.state().start_films()

    def add_costs(self, ledger: Ledger) -> None:
        diameter, height = self.given["diameter",], self.quantities["height",]
        shell = height + sizing.END_SPACE + BETWEEN_BEDS * (self.config.beds - 1)
        ledger.capital("shell", cost.shell(diameter, shell))
        ledger.capital("packing", math.pi / 4 * diameter**2 * height * ledger.prices["packing_price",])
        add_end_costs(self, ledger, lambda end, _: self.outlets[end == "bottom"].temperature)
        for bed, (segment, cooled) in self.coolers.items():
            area = ledger.heat_or_cool(
                self.block.intercooler_duty[bed], [segment.temperature, cooled.temperature]
            )
            ledger.capital(f"intercooler_{bed}", cost.exchanger(area))

    def describe_limit(self, variable: Any, is_upper: bool) -> str | None:
        return column_limit(self, variable, is_upper)

    def audit(self, findings: Findings) -> None:
        audit_column(self, findings)
        audit_segments(self.state(), findings)
        for bed, (segment, cooled) in self.coolers.items():
            flow, own = segment.liquid.flow.value, cooled.values()
            findings.balance(
                "products", own.flows, flow * np.exp([ln.value for ln in segment.ln_x]), cooled.name
            )
            heat = (
                own.enthalpy - value(segment.liquid_enthalpy) - self.block.intercooler_duty[bed].value / flow
            )
            errors = [heat / HEAT_SCALE, own.temperature / self.given["intercoolers", bed].value - 1]
            findings.add("energy_balance", np.abs(errors).max(), cooled.name)

    def doubts(self) -> list[Doubt]:
        return packed_doubts(self.state())

    def warnings(self) -> list[str]:
        return column_warnings(self) + packed_warnings(self.state())

    def record(self, values: dict[str, Any]) -> dict[str, Any]:
        config, state = self.config, self.state()
        for key in KEYS:
            values[key] = {name: n if math.isfinite(n) else None for name, n in values.get(key, {}).items()}
        edges = np.append(0.0, np.cumsum(state.heights)).tolist()
        values |= {
            "packing": self.beds.packing.name,
            "correlation": self.beds.correlation_name,
            "segments": config.segments,
            "feed_depth": {
                name: edges[-1 if j == config.trays else j - 1] for name, j in config.feeds.items()
            },
        }
        rows = (values := super().record(values))["stages"]
        for row, T, depth in ((rows[0], self.stages[0].liquid.temperature, 0.0), (rows[-1], None, edges[-1])):
            own = row["temperature"]
            row |= {
                "depth": depth,
                "liquid_temperature": own if T is None else T.value,
                "vapor_temperature": own,
            }
        table = {
            "depth": state.depths,
            "liquid_temperature": state.inside.liquid_T,
            "vapor_temperature": state.inside.vapor_T,
            "height": state.heights,
            "flooding": state.of_blocks("ln_flooding"),
            "pressure_gradient": state.of_blocks("ln_gradient"),
            "interface_area": state.contact.coefficients.area,
        }
        for key, numbers in table.items():
            for j, number in zip(state.rows, np.ravel(numbers).tolist(), strict=True):
                rows[j][key] = number
        return values


def _pick(key: str, i: int, table: dict[str, np.ndarray]) -> float:
    return float(table[key][i])
