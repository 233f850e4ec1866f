"""Units and property models of a user's own: registered in a program, or installed as a package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas
import pyomo.environ as pyo
import pytest
import tomli_w
from plant_extras import ConversionReactor, RegularSolution
from pytest import approx

from traywise import Flowsheet, InvalidInput, Result, SolveFailed
from traywise.extend import Inlet, Input, Outlet, PropertyModel, Unit, UnitTable, exp, register

PRESSURES = {"a": "2e5 * exp(3000 * (1/350 - 1/T))", "b": "0.5e5 * exp(3000 * (1/350 - 1/T))"}
HEATS = {"liquid_enthalpy": "150 * (T - 300)", "vapor_enthalpy": "30000 + 100 * (T - 300)"}
LOOP = {
    "thermo": {
        "model": "regular_solution",
        "components": ["a", "b"],
        "w": 140.0,
        "data": {
            name: {"vapor_pressure": p, "molar_mass": "60 g/mol", **HEATS} for name, p in PRESSURES.items()
        },
    },
    "streams": {"feed": {"flows": {"b": "1 mol/s"}, "temperature": "320 K", "pressure": "1.5 bar"}},
    "units": {
        "tee": {"type": "mixer", "inlets": ["feed", "recycle"], "outlet": "charge"},
        "reactor": {
            "type": "conversion_reactor",
            "inlet": "charge",
            "outlet": "reacted",
            "reactant": "B",
            "product": "a",
            "conversion": "50 %",
            "temperature": "60 degC",
        },
        "drum": {
            "type": "flash",
            "inlet": "reacted",
            "vapor": "product",
            "liquid": "recycle",
            "temperature": "350 K",
        },
    },
    "sweep": {
        "vary": {"reactor.conversion": [0.3, 0.5, 0.7], "thermo.w": [70.0, 140.0]},
        "report": ["recycle.flow", "product.flows.a"],
    },
}


def by_hand(conversion, w):
    """The recycle and the product's a. The drum's T and P fix both its compositions."""
    x = np.linspace(0, 1, 400_001)
    partial = 2e5 * x * np.exp(w / 350 * (1 - x) ** 2)
    x_a = np.interp(1.5e5, partial + 0.5e5 * (1 - x) * np.exp(w / 350 * x**2), x)
    y_a = np.interp(x_a, x, partial) / 1.5e5
    return (y_a / conversion - 1) / (1 - x_a), y_a


def check_sweep(table):
    assert list(table["status"]) == ["solved"] * 6
    for _, row in table.iterrows():
        expected = by_hand(row["reactor.conversion"], row["thermo.w"])
        assert (row["recycle.flow"], row["product.flows.a"]) == approx(expected, rel=1e-7)


@pytest.fixture
def loop():
    register(ConversionReactor)
    register(RegularSolution)
    return Flowsheet.from_dict(LOOP)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the command line where the outside package is installed."""
    folder = tmp_path_factory.mktemp("outside")
    source = shutil.copytree(Path(__file__).parent / "support/outside_package", folder / "source")
    install = ["pip", "install", "--no-index", "--no-build-isolation", "--target", folder / "site", source]
    subprocess.run([sys.executable, "-m", *install], check=True, capture_output=True)
    (folder / "loop.toml").write_text(tomli_w.dumps(LOOP))

    def run(*words):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        command = [sys.executable, "-m", "traywise", *words]
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    return folder, run


def test_an_installed_package_sweeps_a_recycle_loop_on_two_workers(installed):
    folder, run = installed
    done = run("sweep", "loop.toml", "--workers", "2", "--csv", "rows.csv")
    assert done.returncode == 0, done.stderr
    check_sweep(pandas.read_csv(folder / "rows.csv"))


def test_its_result_credits_the_package_and_opens_without_it(installed):
    folder, run = installed
    done = run("solve", "loop.toml", "--json", "--report", "loop.html")
    assert "plant-extras 1.2" in json.loads(done.stdout)["sources"]["conversion_reactor: unit"]
    assert "rate (mol/s)" in (folder / "loop.html").read_text("utf-8")
    (folder / "saved.json").write_text(done.stdout, "utf-8")
    saved = Result.load(folder / "saved.json")
    assert saved["recycle.flow"] == approx(by_hand(0.5, 140)[0])
    saved.export(folder / "saved.xlsx")
    saved.report(folder / "saved.html")
    assert "The flowsheet is not drawn" in (folder / "saved.html").read_text("utf-8")
    with pytest.raises(InvalidInput, match="install the package"):
        Flowsheet.from_dict(LOOP | {"thermo": {"model": "raoult", "components": ["a", "b"]}}).solve()


@pytest.mark.parametrize("kind, words", [("unloadable", "fails to load"), ("misnamed", "has another kind")])
def test_a_broken_entry_point_is_named(installed, kind, words):
    done = installed[1]("solve", "loop.toml", "--set", f"reactor.type={kind}")
    assert done.returncode == 2 and words in done.stderr and "plant-extras 1.2" in done.stderr


def test_classes_that_were_only_registered_reach_the_workers(loop):
    @register
    class Local(ConversionReactor):
        kind = "conversion_reactor"

        def generation(self):
            return {name: rate * exp(0.0) for name, rate in super().generation().items()}

    check_sweep(loop.sweep(workers=2, progress=False))


def test_it_optimises_an_input_of_the_unit(loop):
    limit = by_hand(0.4, 140)[0]
    vary = {"reactor.conversion": [0.2, 0.7]}
    best = loop.optimize(minimize="reactor.conversion", subject_to=[f"recycle.flow <= {limit}"], vary=vary)
    assert best["reactor.conversion"] == approx(0.4, rel=1e-6)


def test_a_free_input_meets_a_spec_on_a_generated_component(loop):
    result = (
        loop.set("reactor.conversion", "free").set("recycle.flow", f"{by_hand(0.6, 140)[0]} mol/s").solve()
    )
    assert result["reactor.conversion"] == approx(0.6, rel=1e-6)


def test_a_unit_is_costed_or_the_result_says_that_it_is_not(loop):
    loop = Flowsheet.from_dict(LOOP | {"costs": {}})
    assert loop.solve()["costs.capital_items.reactor.exchanger"] > 0

    @register
    class Uncosted(ConversionReactor):
        kind = "conversion_reactor"
        add_costs = Unit.add_costs

    warnings = Flowsheet.from_dict(LOOP | {"costs": {}}).solve().warnings
    assert any("The costs leave out reactor" in line for line in warnings)


class Leak(Unit):
    class Table(UnitTable):
        inlet: Inlet
        outlet: Outlet
        kept: Annotated[Any, Input("dimensionless", 0, 1)] = 1.0

    def build(self):
        source = self.inlets[0]
        self.outlets[0].set_flows({name: self.table.kept * flow for name, flow in source.flows.items()})
        self.outlets[0].set_state(pressure=source.pressure, enthalpy=source.enthalpy)


def through(methods, kind="mine", **keys):
    register(type("Mine", (Leak,), {"kind": kind, **methods}))
    sheet = Flowsheet(model="raoult", components=["benzene", "toluene"])
    sheet.feed(
        "in", flows={"benzene": "1 mol/s", "toluene": "1 mol/s"}, temperature="300 K", pressure="1 bar"
    )
    return sheet.unit("u", kind, inlet="in", outlet="out", **keys).solve()


def test_material_that_a_unit_does_not_declare_fails_the_audit():
    assert through({})["out.flow"] == approx(2)
    with pytest.raises(SolveFailed, match=r"overall balance \(u.*`generation` must"):
        through({}, kept=0.9)


def test_its_own_audit_and_warnings_count():
    with pytest.raises(SolveFailed, match=r"rate law \(u\) is off"):
        through({"audit": lambda self, findings: findings.add("rate_law", 1e-3, self.name)})
    assert "Mind it." in through({"warnings": lambda self: ["Mind it."]}).warnings


def test_a_kind_that_hides_ours_is_used_with_a_warning():
    assert "not the one that comes with traywise" in through({}, kind="valve").warnings[0]


def with_spare_variable(self):
    Leak.build(self)
    self.block.a, self.block.b = pyo.Var(), pyo.Var()
    self.block.sum = pyo.Constraint(expr=self.block.a + self.block.b == 1)


@pytest.mark.parametrize(
    "methods, words",
    [
        ({"build": Unit.build}, "needs a method `build`"),
        ({"build": lambda self: None}, "leaves 'out' undefined. Call its set_flows"),
        ({"build": lambda self: self.outlets[0].set_flows({"benzen": 1})}, "no component.*benzene"),
        ({"build": lambda self: self.add_result("rate", 1)}, "'rate' is not a result"),
        ({"generation": lambda self: {"water": 1}}, "generates 'water', which is no component"),
        ({"build": with_spare_variable}, "1 more variables than equations"),
        ({"build": lambda self: setattr(self, "x", pyo.Var())}, "Write self.block.x"),
        ({"build": lambda self: self.outlets[0].set_state(pressure="1 bar", enthalpy=0)}, "not text"),
        ({"Table": dict}, "derive it from UnitTable"),
        ({"Table": UnitTable}, "annotate its ports"),
        ({"kind": "Not a name"}, "give the class a name"),
    ],
)
def test_slips_in_a_class_are_named(methods, words):
    with pytest.raises(InvalidInput, match=words):
        through(methods)


def test_a_model_must_give_a_coefficient_for_each_component():
    register(type("Short", (PropertyModel,), {"kind": "short", "ln_gamma": lambda self, T, P, x: [0]}))
    sheet = Flowsheet(model="short", components=["benzene", "toluene"])
    sheet.feed("f", flows={"benzene": "1 mol/s"}, temperature="300 K", pressure="1 bar")
    with pytest.raises(InvalidInput, match="one entry for each of the 2 components"):
        sheet.valve("v", inlet="f", outlet="o", pressure="0.5 bar").solve()


def test_a_model_without_coefficients_is_refused():
    with pytest.raises(InvalidInput, match="neither ln_gamma nor ln_phi"):
        register(type("Slip", (PropertyModel,), {"kind": "slip", "lngamma": None}))


def test_a_recycle_without_a_pressure_of_its_own_has_the_feeds(loop):
    slopes = loop.sensitivities(["recycle.pressure"], ["feed.pressure"])
    assert slopes.iloc[0, 0] == approx(1)
    result = loop.set("drum.pressure_drop", "0.1 bar").solve()
    assert (result["charge.pressure"], result["recycle.pressure"]) == approx((1.5e5, 1.4e5))
    assert any("recycle returns to tee at 140 kPa" in line for line in result.warnings)
