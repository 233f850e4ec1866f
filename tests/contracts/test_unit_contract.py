"""What every unit must do. Each is tried in the flowsheet that its docstring builds."""

import inspect
import math

import numpy as np
import pytest
from plant_extras import ConversionReactor
from pyomo.core import Constraint, Var, value

from traywise import Flowsheet, InvalidInput, Result
from traywise.builder import workspace_of
from traywise.figures.flowsheet import flowsheet_figure
from traywise.flowsheets.audit import audit
from traywise.flowsheets.case.measures import usual_measures
from traywise.flowsheets.initialize.flowsheet import start_plant
from traywise.models.registry import PROPERTY_MODELS, UNITS
from traywise.models.units.feed_table import FeedTable
from traywise.models.units.unit import Unit

every_unit = pytest.mark.parametrize(
    "cls", [*UNITS.built_in.values(), ConversionReactor], ids=lambda c: c.kind
)
our_units = pytest.mark.parametrize("cls", UNITS.built_in.values(), ids=lambda c: c.kind)


def unit_in(sheet, cls):
    plant = workspace_of(sheet).plant()
    return plant, next(unit for unit in plant.units.values() if type(unit) is cls)


def keywords(method):
    return {p.name for p in inspect.signature(method).parameters.values() if p.kind is p.KEYWORD_ONLY}


@every_unit
def test_its_docstring_gives_ports_and_equations(cls):
    assert all(f"{heading}:" in cls.__doc__ for heading in ("Ports", "Equations"))
    assert [key for key in cls.Table.model_fields if f"`{key}`" not in cls.__doc__] == ["type"]


@every_unit
def test_a_start_sets_every_value_and_changes_nothing_else(cls, example):
    plant, _ = unit_in(Flowsheet.from_dict(workspace_of(example(cls)["sheet"]).data), cls)
    variables = list(plant.model.component_data_objects(Var))

    def structure():
        rows = [row.name for row in plant.model.component_data_objects(Constraint, active=True)]
        return rows, [(v.name, v.fixed, v.fixed and v.value, v.bounds) for v in variables]

    before = structure()
    start_plant(plant)
    assert structure() == before
    assert np.isfinite(plant.problem().residuals(plant.problem().start())).all()


@every_unit
def test_compiled_derivatives_equal_differences_of_the_pyomo_expressions(cls, example):
    plant, _ = unit_in(example(cls)["sheet"], cls)
    problem = plant.problem()
    x = problem.start()
    direction = np.random.default_rng(0).normal(size=len(x)) * (np.abs(x) + 1e-2)

    def by_pyomo(step):
        for j, number in enumerate(x + step * direction):
            problem.variable(j).set_value(float(number), skip_validation=True)
        sides = [problem.constraint(i).expr.args for i in range(len(problem.rows))]
        return np.array([value(left - right) for left, right in sides])

    slopes = problem.matrix(problem.entries(x)) @ direction
    assert slopes == pytest.approx((by_pyomo(1e-7) - by_pyomo(-1e-7)) / 2e-7, rel=1e-4, abs=1e-5)


@every_unit
@pytest.mark.parametrize("quantity", ["flow", "enthalpy", "pressure"])
def test_the_audit_catches_a_wrong_outlet(cls, example, quantity):
    plant, unit = unit_in(example(cls)["sheet"], cls)
    for stream in unit.outlets:
        variable = getattr(stream, quantity)
        right = variable.value
        assert audit(plant).passed
        variable.set_value(right * 1.001)
        assert not audit(plant).passed, stream.name
        variable.set_value(right)


@every_unit
def test_an_input_beyond_its_range_is_refused_by_name_and_a_free_one_is_bounded(cls, example):
    sheet = example(cls)["sheet"]
    plant, unit = unit_in(sheet, cls)
    for path in unit.given:
        measure, data = plant.measure((unit.name, *path)), workspace_of(sheet).data
        assert math.isfinite(measure.low)
        name = ".".join((unit.name, *path))
        with pytest.raises(InvalidInput, match=rf"{path[0]}.*at least"):
            below = measure.default(measure.low - 1e-3 * abs(measure.low) - 1e-3)
            Flowsheet.from_dict(data).set(name, below).solve()
        low, high = Flowsheet.from_dict(data).set(name, "free").expression(name).bounds
        assert (low, math.inf if high is None else high) == (measure.low, measure.high)


@every_unit
def test_its_result_is_saved_drawn_and_has_a_dimension_for_each_path(cls, example):
    sheet = example(cls)["sheet"]
    _, unit = unit_in(sheet, cls)
    assert {path[0] for path in unit.quantities} <= cls.Table.measures().keys()
    sheet.solve().save("saved.json")
    data = Result.load("saved.json").to_dict()
    assert data["units"][unit.name]["type"] == cls.kind
    assert unit.name in [text.get_text() for text in flowsheet_figure(data).axes[0].texts]


@our_units
def test_it_says_what_it_costs(cls):
    assert cls.add_costs is not Unit.add_costs


@our_units
def test_a_key_has_one_dimension_in_all_our_units(cls):
    assert all(m.dimension == usual_measures()[key].dimension for key, m in cls.Table.measures().items())


@our_units
def test_its_method_of_flowsheet_has_a_keyword_for_each_key(cls):
    assert keywords(getattr(Flowsheet, cls.kind)) == cls.Table.model_fields.keys() - {"type"}


def test_feeds_and_property_models_have_a_keyword_for_each_key():
    assert keywords(Flowsheet.feed) == FeedTable.model_fields.keys()
    keys = {key for model in PROPERTY_MODELS.built_in.values() for key in model.Table.model_fields}
    assert keywords(Flowsheet.__init__) == keys | {"title"}
