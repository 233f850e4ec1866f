"""The vapour that Murphree's efficiency refers to on the bottom tray of a column without a reboiler."""

import numpy as np
from flowsheet_builders import AMOUNT, BOILING, ideal
from pytest import approx

from traywise import Flowsheet


def test_a_bottom_tray_that_boils_its_own_vapour_is_ideal():
    sheet = ideal().feed("feed", **AMOUNT, q=1, pressure="1 bar")
    keys = {"feeds": {"feed": 1}, "top": "top", "bottom": "bottom", "pressure": "1 bar", "efficiency": 0.7}
    rows = sheet.column("column", trays=4, heat={4: "100 kW"}, **keys).solve().stages()
    wanted = rows["x.a"] * np.exp(3800 * (1 / BOILING["a"] - 1 / rows["temperature"]))
    assert rows["y.a"]["4"] == approx(wanted["4"])
    assert rows["y.a"]["3"] == approx(0.7 * wanted["3"] + 0.3 * rows["y.a"]["4"])


def test_a_lone_feed_at_the_bottom_is_gas_even_if_most_of_it_is_absorbed():
    def top(**state):
        sheet = Flowsheet(
            model="k_values", components=["a", "b", "oil"], k={"a": 0.6, "b": 3}, nonvolatile="oil"
        )
        sheet.feed("gas", flows={"a": "80 kmol/h", "b": "34 kmol/h"}, **state).feed(
            "oil", flows={"oil": "5 kmol/h"}
        )
        ports = {"feeds": {"oil": "top", "gas": "bottom"}, "top": "top", "bottom": "bottom"}
        return sheet.column("c", trays=3, energy="isothermal", efficiency=0.5, **ports).solve()["top.flow"]

    assert top() == approx(top(vapor_fraction=1))
