"""The `[sweep]` table. Values stay as written: their dimensions follow from the paths."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import parse_path
from traywise.models.schema.table import KeyTable, Located, Words, choice, flatten, validate

MAX_POINTS = 1_000_000
MAX_VARIED = 50
MAX_REPORTED = 500
_RANGE_KEYS = {"from", "to", "points", "step", "spacing"}


class RangeTable(KeyTable):
    first: Any = Field(alias="from")
    last: Any = Field(alias="to")
    points: int | None = Field(None, ge=2, le=MAX_POINTS)
    step: Any = None
    spacing: Annotated[Literal["linear", "log"], choice("linear", "log")] = "linear"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.points is not None and self.step is not None:
            raise InvalidInput("give points or step, not both.")
        if self.spacing == "log" and self.points is None:
            raise InvalidInput('spacing = "log" needs points.')
        return self


def _axes(table: Any) -> dict[str, RangeTable | list[Any]]:
    flat = flatten(table, lambda value: not value or any(str(k).casefold() in _RANGE_KEYS for k in value))
    # A path that came as one key keeps its spelling, which heads its column.
    spelling = {parse_path(key): key.strip() for key in table}
    axes: dict[str, RangeTable | list[Any]] = {}
    for text, values in flat.items():
        path = parse_path(text)
        text = spelling.get(path, text)
        if isinstance(values, Mapping):
            axes[text] = validate(RangeTable, values, path)
        elif isinstance(values, str) or not isinstance(values, Collection) or not getattr(values, "ndim", 1):
            raise Located(path, "give a list of values in [ ], or { from = 1, to = 4, points = 10 }.")
        elif not 1 <= len(values) <= MAX_POINTS:
            raise Located(path, f"the list has {len(values):,} values. Give 1 to {MAX_POINTS:,}.")
        else:
            axes[text] = list(values)
    return axes


class SweepTable(KeyTable):
    report: Words | None = Field(None, min_length=1, max_length=MAX_REPORTED)
    vary: Annotated[Any, PlainValidator(_axes)] = Field(default_factory=dict)
    cases: str | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.vary and self.cases:
            raise InvalidInput("give vary or cases, not both.")
        return self
