"""The correlations and properties against published check figures and hand calculations."""

import math

import pytest
from pyomo.core import ConcreteModel, Var

from traywise.models.core.errors import InvalidInput
from traywise.models.core.evaluate import Evaluator
from traywise.models.economics import cost, sizing
from traywise.models.schema.quantities import parse_quantity
from traywise.models.thermo.pure.databank import substance
from traywise.models.transport.liquids import ln_pure, pure_record


def test_check_figures():
    assert sizing.capacity(0.1, 0.61) == pytest.approx(0.0940, abs=5e-5)
    assert cost.shell(2, 20) == pytest.approx(408_153, abs=1)


def test_by_hand():
    assert [sizing.downcomer_share(F) for F in (0.01, 0.55, 3.0)] == pytest.approx([0.1, 0.15, 0.2])
    assert sizing.distillation_efficiency(2.5, 0.4e-3) == pytest.approx(0.492)
    # K = 2.53 in water of 18 g/mol, 0.89 cP and 62.4 lb/ft3.
    group = sizing.absorber_group(math.log(2.53), 0.018 / 999.55, 0.89e-3)
    assert group == pytest.approx(math.log10(2.53 * 18 * 0.89 / 62.4), abs=1e-5)
    assert sizing.absorber_efficiency(1.0) == pytest.approx(10**1.3084 / 100)
    assert sizing.absorber_efficiency(-4.0) == pytest.approx(sizing.absorber_efficiency(-1.11))
    assert (sizing.random_hetp(0.05), sizing.structured_hetp(250)) == pytest.approx((0.9, 0.5))
    assert cost.exchanger(100.0) == pytest.approx(7296 * 19.9526, rel=1e-5)
    assert cost.trays(30, 3.048, 1.18) == pytest.approx(30 * 1.18 * 468 * 5.69165, rel=1e-5)
    assert cost.trays(10, 3.048, 1.0) == pytest.approx(10 * 1.49972 * 468 * 5.69165, rel=1e-4)


def test_the_largest_of_many_and_its_value():
    numbers = [math.sin(i) for i in range(500)]
    model = ConcreteModel()
    model.x = Var(range(500), initialize=dict(enumerate(numbers)))
    assert Evaluator()(sizing.largest(list(model.x.values()))) == pytest.approx(max(numbers), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "density", "tension", "viscosity"),
    [("water", 997.0, 0.0720, 0.890e-3), ("benzene", 873.6, 0.0282, 0.604e-3)],
)
def test_handbook_properties_at_25_degrees(name, density, tension, viscosity):
    found = substance(name)
    keys = ("liquid_density", "surface_tension", "viscosity")
    volume, *others = (math.exp(ln_pure(pure_record(found, key), 298.15)) for key in keys)
    assert found["molar_mass"] / volume == pytest.approx(density, rel=0.005)
    assert others == pytest.approx([tension, viscosity], rel=0.02)


def test_units_of_prices():
    assert parse_quantity("0.036 $/kWh", "energy_price").value == pytest.approx(1e-8)
    assert parse_quantity("5 USD/yr", "annual_cost").value == 5
    assert parse_quantity("20 dyn/cm", "surface_tension").value == pytest.approx(0.02)
    assert parse_quantity("2 mPa s", "viscosity").value == pytest.approx(0.002)
    with pytest.raises(InvalidInput, match="does not fit"):
        parse_quantity("5 $ kg/s", "mass_flow")
