"""The versions of what wrote a report."""

import platform
from importlib import metadata

from traywise.tables.result import Cell, Header, Table

_LIBRARIES = ("Pyomo", "casadi", "cyipopt", "thermo", "chemicals", "numpy", "scipy", "pint", "matplotlib")


def version_table() -> Table:
    rows: list[list[Cell]] = [
        ["traywise", metadata.version("traywise")],
        ["Python", platform.python_version()],
    ]
    for name in _LIBRARIES:
        try:
            rows.append([name, metadata.version(name)])
        except metadata.PackageNotFoundError:
            continue  # cyipopt is an extra.
    return Table("Versions", [Header("package"), Header("version")], rows)
