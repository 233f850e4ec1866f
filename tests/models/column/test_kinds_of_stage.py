"""A column joins any kind of stage."""

import numpy as np
from pytest import approx

from traywise import Flowsheet
from traywise.models.column.equilibrium_stage import EquilibriumStage
from traywise.models.registry import register
from traywise.models.units.tray_column import TrayColumn

HOLDUP_TIMES_K = 2.0
"""mol/s that a stage would convert if its liquid were pure a."""


class ReactingStage(EquilibriumStage):
    def generation(self):
        return {"a": -HOLDUP_TIMES_K * self.x[0], "b": HOLDUP_TIMES_K * self.x[0]}

    def record(self):
        return {"reacts": True}


class ReactingColumn(TrayColumn):
    kind = "reacting_column"

    def make_stage(self, block, name):
        return ReactingStage(block, self.mixture, "isothermal", self.held_temperature())


def test_stages_that_react_are_tanks_in_series():
    register(ReactingColumn)
    sheet = Flowsheet(
        model="k_values", components=["a", "b", "air"], nonvolatile=["a", "b"], noncondensable="air"
    )
    sheet.feed("liquid", flows={"a": "10 mol/s"}).feed("gas", flows={"air": "5 mol/s"})
    ports = {"feeds": {"liquid": "top", "gas": "bottom"}, "top": "top", "bottom": "bottom"}
    result = sheet.unit("column", "reacting_column", trays=4, energy="isothermal", **ports).solve()
    stages = result.stages()
    assert list(stages["x.a"]) == approx((1 + HOLDUP_TIMES_K / 10) ** -np.arange(1.0, 5))
    assert stages["reacts"].all()
