"""`[optimize]`."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import parse_path
from traywise.models.schema.table import KeyTable, Located, Words, flatten

MAX_VARIED = 200
MAX_CONSTRAINTS = 1000


def read_bounds(table: Any) -> dict[str, tuple[Any, Any]]:
    """PATH = [low, high], as they were written."""
    bounds = flatten(table)
    if not 1 <= len(bounds) <= MAX_VARIED:
        raise InvalidInput(f"name from 1 to {MAX_VARIED} paths, as in column.reflux_ratio = [0.5, 4].")
    for text, pair in bounds.items():
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise Located(parse_path(text), "give its bounds as [low, high].")
    return {text: (low, high) for text, (low, high) in bounds.items()}


class OptimizeTable(KeyTable):
    minimize: str | None = None
    maximize: str | None = None
    subject_to: Words = Field(default_factory=list, max_length=MAX_CONSTRAINTS)
    vary: Annotated[Any, PlainValidator(read_bounds)]
    enumerate: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.minimize is None) == (self.maximize is None):
            raise InvalidInput('give one of minimize and maximize, as in minimize = "column.reboiler_duty".')
        return self
