"""`[fit]`."""

from typing import Annotated, Any

from pydantic import PlainValidator

from traywise.flowsheets.case.optimize import read_bounds
from traywise.models.schema.table import KeyTable, flatten


class FitTable(KeyTable):
    """Each key may be left to the arguments of `Flowsheet.fit`."""

    data: str | None = None
    vary: Annotated[Any, PlainValidator(read_bounds)] = None
    measured: Annotated[Any, PlainValidator(lambda table: flatten(table))] = None
    """Standard deviations as they were written: their dimensions are known once the paths are resolved."""
