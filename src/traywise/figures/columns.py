"""The diagrams of a result's columns."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from traywise.flowsheets.diagrams import mccabe_thiele as mccabe
from traywise.flowsheets.diagrams.diagram import Diagram
from traywise.flowsheets.diagrams.ponchon_savarit import ponchon_savarit
from traywise.flowsheets.diagrams.restore import restore
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.record import Record
from traywise.flowsheets.solve.snapshot import Snapshot
from traywise.models.column.column import Column
from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.schema.inputs import match

_RESTORED: WeakKeyDictionary[Record, tuple[FlowsheetModel, Snapshot]] = WeakKeyDictionary()


def column_names(result: Record, column: str | None = None) -> list[str]:
    """The name of the column that is asked for, or else of every column."""
    names = [name for name, unit in result.data["units"].items() if "stages" in unit]
    if not names:
        raise InvalidInput("This flowsheet has no column to draw.")
    return names if column is None else [match(str(column), names, "a column", ())]


def restored(result: Record) -> tuple[FlowsheetModel, Snapshot]:
    """The model of a result and its values, built once for all its figures."""
    if result not in _RESTORED:
        try:
            _RESTORED[result] = restore(result.data, result.folder)
        except InvalidInput as error:
            if not str(error).startswith(("thermo.table", "thermo.solvents")):
                raise
            raise InvalidInput(f"{error} Diagrams read that file again, so keep a copy there.") from None
    return _RESTORED[result]


def one_column(result: Record, column: str | None) -> tuple[FlowsheetModel, Snapshot, Column]:
    if len(names := column_names(result, column)) > 1:
        raise InvalidInput(f"Name the column. {suggest('', names)}")
    plant, snapshot = restored(result)
    return plant, snapshot, mccabe.column_named(plant, names[0])


def is_loop(result: Record) -> bool:
    return len(column_names(result)) > 1 and bool(mccabe.solvent_loop(*restored(result)))


def mccabe_thiele_of(
    result: Record,
    column: str | None,
    basis: str | None = None,
    components: Sequence[str] | None = None,
    scale: str | None = None,
) -> Diagram:
    if column is not None or not is_loop(result):
        column = one_column(result, column)[2].name
    diagram = mccabe.mccabe_thiele(*restored(result), column, basis=basis, components=components, scale=scale)
    if diagram is None:
        raise InvalidInput("There is no McCabe-Thiele diagram, as no component changes phase. Draw profiles.")
    if "design" in result.data and any(line.role == "limiting" for line in diagram.lines):
        diagram.notes.append("The limiting line is for what the whole trays achieve, which beats the specs.")
    return diagram


def ponchon_savarit_of(result: Record, column: str | None) -> Diagram:
    return ponchon_savarit(*one_column(result, column))
