"""A unit and a property model as a user would write them."""

from typing import Annotated, Any, ClassVar

from traywise.extend import Component, Inlet, Input, Outlet, PropertyModel, Unit, UnitTable


class ConversionReactor(Unit):
    """A reactor that turns a share of one component into another.

    Ports: `inlet`, `outlet`.
    Inputs: the `conversion` of the `reactant` to the `product`; `temperature`.
    Equations: rate = conversion x the reactant's flow.

    >>> from traywise import Flowsheet
    >>> sheet = Flowsheet(model="raoult", components=["n-butane", "isobutane"])
    >>> _ = sheet.feed("feed", flows={"n-butane": "2 mol/s"}, temperature="300 K", pressure="1 bar")
    >>> keys = {"reactant": "n-butane", "product": "isobutane", "conversion": 0.3, "temperature": "400 K"}
    >>> _ = sheet.unit("reactor", "conversion_reactor", inlet="feed", outlet="out", **keys)
    >>> round(sheet.solve()["out.flows.isobutane"], 9)
    0.6
    """

    kind = "conversion_reactor"

    class Table(UnitTable):
        RESULTS: ClassVar = {"duty": "W", "rate": "mol/s"}

        inlet: Inlet
        outlet: Outlet
        reactant: Component
        product: Component
        conversion: Annotated[Any, Input("dimensionless", 0, 0.99)]
        temperature: Annotated[Any, Input("K", 250, 700)]

    def build(self):
        inlet, outlet = self.inlets[0], self.outlets[0]
        self.rate = self.table.conversion * inlet.flows[self.table.reactant]
        made = self.generation()
        outlet.set_flows({name: flow + made.get(name, 0) for name, flow in inlet.flows.items()})
        outlet.set_state(pressure=inlet.pressure, temperature=self.table.temperature)
        self.duty = outlet.flow * outlet.enthalpy - inlet.flow * inlet.enthalpy
        self.add_energy(self.duty)
        self.add_result("duty", self.duty)
        self.add_result("rate", self.rate)

    def generation(self):
        return {self.table.reactant: -self.rate, self.table.product: self.rate}

    def add_costs(self, ledger):
        ledger.heat("exchanger", self.duty, self.table.temperature)


class RegularSolution(PropertyModel):
    """A binary whose excess Gibbs energy is R w x1 x2, under a gas with one second virial coefficient.

    >>> thermo = {"model": "regular_solution", "components": ["benzene", "hexane"], "w": 150, "b": -1e-3}
    """

    kind = "regular_solution"

    class Table(PropertyModel.Table):
        w: float
        b: float = 0.0

    def ln_gamma(self, T, P, x):
        return [self.table.w / T * x[1] ** 2, self.table.w / T * x[0] ** 2]

    def ln_phi(self, T, P, y):
        return [self.table.b * P / (8.314462618 * T)] * 2
