"""What a report or an export is made from, and its tables in groups."""

import os
import pathlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from traywise.flowsheets.case.written import as_written
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path, format_path
from traywise.report.targets import check_spares, check_target, named_files
from traywise.tables import result as tables
from traywise.tables.fit import fit_tables
from traywise.tables.result import Cell, Header, Table
from traywise.tables.studies import optimum_tables, sensitivity_tables


@dataclass(frozen=True)
class Contents:
    data: tables.Result
    """A JSON result."""
    asked: Mapping[str, Any] | None = None
    """The case as the user gave it, with its study. Without it, the inputs are those of the solved case."""
    drawn: Any = None
    """The Record of a result, or the DataFrame of a sweep, that has the figures."""
    sweep: Table | None = None
    folder: pathlib.Path = pathlib.Path()
    """Where the files that the case names are."""

    @property
    def case(self) -> Mapping[str, Any]:
        return self.asked or self.data.get("case") or {}

    @property
    def title(self) -> str:
        return str(self.data.get("title") or _get(self.case, "title") or "")

    def target(self, file: str | os.PathLike[str], what: str) -> pathlib.Path:
        """The path for a report or an export, if it can be written and replaces no input."""
        path = check_target(file, what)
        check_spares(path, named_files(self.case, self.folder), "an input of this case", what == "export")
        return path

    def study_tables(self) -> list[Table]:
        data = self.data
        found = [*tables.design_tables(data)][::-1]
        found += [*optimum_tables(data), *sensitivity_tables(data), *[*fit_tables(data)][::-1]]
        return [table for table in [*found, self.sweep] if table and table.rows]

    def source_table(self) -> Table:
        """A sweep or a fit does not record its sources, so they are those of a model of its case."""
        if "sources" in self.data:
            return tables.source_table(self.data)
        try:
            mixture = Workspace(self.case, self.folder).plant().mixture
        except InvalidInput as error:
            note = f"Not known, since the case has no model without the values of its study. {error}"
            return Table("Data sources", [Header("source")], [[note]])
        return tables.source_table({"components": mixture.names, "sources": mixture.sources})

    def input_tables(self) -> Iterator[Table]:
        """One for each feed, each unit, and each other table of the case, with the values as written."""
        for key, table in self.case.items():
            if isinstance(table, Mapping):
                parts: dict[Path, Any] = {(key,): table}
                if key.casefold() in ("streams", "units"):
                    parts = {(key, name): part for name, part in table.items()}
                for path, part in parts.items():
                    if rows := list(_leaves(part, ())):
                        yield Table(format_path(path), [Header("key"), Header("value")], rows)


def question(data: Mapping[str, Any], study: str, /, **keys: Any) -> dict[str, Any]:
    """A case with the table of one study. Each of `keys` that is not None replaces its namesake there."""
    given = {key: value for key, value in keys.items() if value is not None}
    replaced = {*given, *["minimize", "maximize"] * bool(given.keys() & {"minimize", "maximize"})}
    own = _get(data, study)
    table = (
        {k: v for k, v in own.items() if str(k).casefold() not in replaced}
        if isinstance(own, Mapping)
        else {}
    )
    return as_written(data, {}) | ({study: as_written(table | given, {})} if table or given else {})


def _get(table: Mapping[str, Any], key: str) -> Any:
    return next((value for name, value in table.items() if str(name).casefold() == key), None)


def _leaves(item: Any, path: Path) -> Iterator[list[Cell]]:
    if isinstance(item, Mapping):
        for key, value in item.items():
            yield from _leaves(value, (*path, key))
    elif isinstance(item, list) and any(isinstance(value, Mapping) for value in item):
        for number, value in enumerate(item, 1):
            yield from _leaves(value, (*path, str(number)))
    else:
        yield [format_path(path), ", ".join(map(str, item)) if isinstance(item, list) else item]
