from typing import Annotated, Literal

import pytest
from pydantic import BeforeValidator, Field

from traywise.models.core.errors import InvalidInput
from traywise.models.schema.quantities import parse_quantity
from traywise.models.schema.table import KeyTable, choice, validate

Temperature = Annotated[float, BeforeValidator(lambda value: parse_quantity(value, "temperature").value)]


class Profile(KeyTable):
    top: Temperature
    start: float = Field(0, alias="from")


class Column(KeyTable):
    trays: Annotated[int, Field(ge=1)] | Literal["free"] = 1
    condenser: Annotated[Literal["none", "total"], choice("none", "total")] = "none"
    temperature: Temperature | Profile | None = None
    profiles: list[Profile] = Field(default_factory=list)


class Case(KeyTable):
    units: dict[str, Column]


def test_any_letter_case_and_whole_floats():
    data = {"Units": {"A": {"TRAYS": 10.0, "Condenser": "Total", "temperature": {"Top": "5 K", "From": 2}}}}
    column = validate(Case, data).units["A"]
    assert (column.trays, column.condenser, column.temperature.start) == (10, "total", 2)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ({"tray": 1}, ".tray: unknown key. Did you mean 'trays'?"),
        ({"trays": 1, "Trays": 2}, ".trays: given twice, in different letter case. Keep one."),
        ({"trays": 2.5}, ".trays: must be a whole number or 'free', not 2.5."),
        ({"trays": 0}, ".trays: must be at least 1, not 0."),
        ({"trays": True}, ".trays: true or false cannot stand for a number."),
        ({"condenser": "totl"}, ".condenser: 'totl' is not a choice here. Did you mean 'total'?"),
        ({"Temperature": 25}, '.temperature: 25 needs a unit, such as "25 degC" or "25 K".'),
        ({"temperature": {"top": -5}}, '.temperature.top: -5 needs a unit, such as "-5 degC".'),
        ({"temperature": {"tpo": 25}}, ".temperature.tpo: unknown key. Did you mean 'top'?"),
        ({"profiles": [{}]}, ".profiles.1.top: missing. Add it."),
        (3, ": must be a table of keys, not 3."),
    ],
)
def test_one_message_names_the_key(column, message):
    with pytest.raises(InvalidInput) as caught:
        validate(Case, {"units": {"a": column}}, ("case",))
    assert str(caught.value) == f"case.units.a{message}"
