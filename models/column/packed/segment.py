"""A slice of packing: two phases, each at its own temperature, that exchange through two films."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from pyomo.core import Block, Constraint, Param, Var, exp, log

from traywise.models.column.packed.beds import Beds
from traywise.models.column.packed.grid import extrapolated, extrapolated_fractions, tempered
from traywise.models.column.rates import Inflow, bulk_of
from traywise.models.column.stage import Stage, StageAudit, StageValues
from traywise.models.core.maths import shared
from traywise.models.phases import assign, equations, index_set, load_phases
from traywise.models.stream.stream import FLOOR, State, Stream
from traywise.models.thermo.mixture import Mixture
from traywise.models.transport import hydraulics
from traywise.models.transport.films import Flux, Interface, PoolRates
from traywise.models.tray import Tray
from traywise.solvers.twins import build_alike


class Segment(Tray, Stage):
    """It keeps a tray's balances and summations. Rates of transfer take the place of equilibrium.

    `temperature` is the liquid's. `held` is that of both phases in an isothermal column.
    """

    def __init__(self, block: Any, mixture: Mixture, beds: Beds, bed_height: Any, held: Any = None) -> None:
        super().__init__(block, mixture)
        self.beds, self.held, self.bed_height = beds, held, bed_height
        self.between: tuple[Segment, ...] = ()
        """The neighbours whose trend it follows."""
        self.around: Sequence[Segment] = ()
        """Itself amid the two on either side, if it has as many. Its equations reach no further."""
        # Parameters, so that the segments keep one shape, and so that another grid can be tried.
        block.share, block.reach_down, block.reach_up = (
            Param(mutable=True, initialize=0.0) for _ in range(3)
        )
        self.height = bed_height * block.share
        if held is None:
            block.vapor_temperature = self.vapor_temperature = self.vapor.temperature = Var()
        self.leaving_temperature = self.vapor_temperature
        """Of the vapour."""
        block.film = Var(index_set(block, range(beds.unknowns)))
        block.ln_gradient, block.ln_flooding = Var(), Var()
        self.film = list(block.film.values())
        self.ln_shares = [self.film[1:][place] for place in beds.film.shares]
        self.pools = [[exp(ln) for ln in gas] for gas in self.ln_shares]
        """For each slow gas, the share of it in each pool and as it is, in the liquid that leaves."""
        self.lower: Segment | None = None
        self.upper: Segment | None = None
        """The segment whose liquid it takes before that has had the time to settle."""
        self.fed: tuple[list[Inflow], list[Inflow]] = [], []
        """The liquid and the vapour of its feeds."""

    def extrapolate(self, upper: "Segment", lower: "Segment") -> None:
        """Let what leaves follow the trend from its neighbours in the bed."""
        self.between = upper, lower
        down, up = (tempered(reach, self.height) for reach in (self.block.reach_down, self.block.reach_up))
        self.liquid.z = extrapolated_fractions(self.x, self.ln_x, upper.ln_x, down)
        self.vapor.z = extrapolated_fractions(self.y, self.ln_y, lower.ln_y, up)
        shares = zip(self.pools, self.ln_shares, upper.ln_shares, strict=True)
        self.pools = [extrapolated_fractions(*gas, down) for gas in shares]
        self.leaving_temperature = extrapolated(self.vapor_temperature, lower.vapor_temperature, up)
        if self.mixture.has_enthalpy:
            self.liquid.enthalpy = extrapolated(self.liquid_enthalpy, upper.liquid_enthalpy, down)
            self.vapor.enthalpy = extrapolated(self.vapor_enthalpy, lower.vapor_enthalpy, up)

    def build_balances(
        self, above: State | None, below: State | None, feeds: Sequence[Stream], heat: Any
    ) -> None:
        beds = self.beds
        self.inflows = [state for state in (above, below) if state] + [stream.state for stream in feeds]
        for stream in feeds:
            for own, found in zip(self.fed, beds.fed(stream, self.pressure), strict=True):
                own += found
        liquids, vapors = ([*own] for own in self.fed)
        if above:
            liquids.append(Inflow(above.flow, [above.flow * x for x in above.z]))
        if below:
            T = self.lower.leaving_temperature if self.lower else below.temperature
            vapors.append(Inflow(below.flow, [below.flow * y for y in below.z], T))

        def build() -> None:
            self.material_balances({})
            self.summations()
            self.energy_balance(heat) if self.held is None else self.isothermal(self.held)
            self._rates(liquids, vapors)

        if not (self.around and self.is_plain(feeds, heat)):
            return build()
        kinds = [(bool(each.between), id(each.bed_height)) for each in self.around[1:4]]
        blocks = [each.block for each in (self, *self.around[:2], *self.around[3:])]
        build_alike((id(beds), self.upper is None, *kinds), blocks, build)

    def _rates(self, liquids: list[Inflow], vapors: list[Inflow]) -> None:
        block, beds = self.block, self.beds
        block.rates = rates = Block()
        L, V = (
            0.5 * sum((each.flow for each in ins), own.flow)
            for ins, own in ((liquids, self.liquid), (vapors, self.vapor))
        )
        at = beds.contact(bulk_of(self, self.properties()[1], self.held is None), L, V, beds.given)
        films, area = beds.interface(at, self.film), shared(at.perimeter * self.height)
        rows = [*films.residuals, *self._pool_balances(films, area, at.holdup * self.height, liquids)]
        rates.interface = equations(range(len(rows)), (row == 0 for row in rows))
        self._transfer(films, area, at.bulk.ln_k, liquids, vapors)
        if self.held is None:
            self._heat_transfer(area * films.heat, vapors)
        rates.pressure_drop = Constraint(expr=block.ln_gradient == hydraulics.ln_gradient(*at.loads))
        rates.flooding = Constraint(
            expr=hydraulics.past_flooding(beds.packing, *at.loads, block.ln_flooding) == 0
        )

    def _transfer(
        self, films: Interface, area: Any, ln_k: list[Any], liquids: list[Inflow], vapors: list[Inflow]
    ) -> None:
        """Each phase gains what its film brings.

        With the balance of the whole, one phase's surplus is the other's lack. So their relative errors are
        equal only where both are zero, and the phase that holds less of a component decides.
        """

        def surplus(inflows: list[Inflow], out: State, i: int, gained: Any, lost: Any) -> Any:
            entering = sum((each.flows[i] for each in inflows), 0.5 * FLOOR)
            return log(entering + area * gained) - log(out.flow * out.z[i] + area * lost)

        def row(i: int, gas: Flux, liquid: Flux) -> Any:
            if not self.beds.crosses[i]:
                return self.ln_y[i] == self.ln_x[i] + ln_k[i]
            return surplus(vapors, self.vapor, i, *gas[::-1]) == surplus(liquids, self.liquid, i, *liquid)

        self.block.rates.transfer = equations(
            self.mixture.names, map(row, range(len(self.x)), films.gas, films.liquid)
        )

    def _pool_balances(
        self, films: Interface, area: Any, holdup: Any, liquids: list[Inflow]
    ) -> Iterator[Any]:
        """A liquid comes at equilibrium, unless it is from the `upper` segment, which is the last to come.

        These add up to the balance of their gas, so as in `_transfer` their relative errors are set equal.
        """

        def surplus(pool: PoolRates, share: Any, before: Any) -> Any:
            i, shares = pool.component, [*[pool.settled] * (len(liquids) - 1), before]
            entering = sum(each.flows[i] * part for each, part in zip(liquids, shares, strict=True))
            gained, lost = (area * a + holdup * b for a, b in zip(pool.crossing, pool.reacting, strict=True))
            return log(entering + 0.5 * FLOOR * pool.settled + gained) - log(
                self.liquid.flow * self.liquid.z[i] * share + lost
            )

        for g, pools in enumerate(films.pools):
            before = self.upper.pools[g] if self.upper else [pool.settled for pool in pools]
            *bound, free = map(surplus, pools, self.pools[g], before)
            free = shared(free)
            yield from (each - free for each in bound)

    def _heat_transfer(self, conductance: Any, vapors: list[Inflow]) -> None:
        """The vapour's sensible heat, over its heat capacity. What crosses the interface leaves at its T."""
        T, conductance = self.vapor_temperature, shared(conductance)
        brought = sum(each.flow * (each.temperature - T) for each in vapors)
        lost = self.vapor.flow * (self.leaving_temperature - T) + conductance * (T - self.temperature)
        scale = 0.1 * T * (self.vapor.flow + conductance)
        self.block.rates.heat_transfer = Constraint(expr=(brought - lost) / scale == 0)

    def holdup(self) -> tuple[list[Any], list[Any]]:
        """Only the liquid lags.

        The vapour follows its film at once, and its heat would chill a thin liquid.
        """
        balances, contents = super().holdup()
        of_vapor = set(map(id, [self.vapor.flow, self.vapor_enthalpy, *self.ln_y]))
        return balances, [variable for variable in contents if id(variable) not in of_vapor]

    @classmethod
    def load(cls, stages: Sequence[Self], mixture: Mixture, start: StageValues) -> None:
        load_phases(stages, mixture, start.T, start.P, start.x, start.y)
        for stage, (T,), L, V in zip(stages, start.T, start.L, start.V, strict=True):
            variables = [
                stage.liquid.flow,
                stage.vapor.flow,
                stage.block.balance_slack,
                stage.vapor_temperature,
            ]
            assign(variables, np.array([L, V, 0.0, T]))

    @classmethod
    def audit(cls, stages: Sequence[Self], audit: StageAudit) -> None:
        """The column audits its segments together, since their rates depend on their neighbours."""
