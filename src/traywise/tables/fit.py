"""The tables of a fit, each quantity in the unit that the user wrote for it."""

from collections.abc import Iterator

from traywise.models.schema.quantities import from_si
from traywise.tables.result import Cell, Header, Result, Table


def fit_tables(result: Result) -> Iterator[Table]:
    """Measured against fitted, then the estimates last, where the eye lands."""
    if not (fit := result.get("fit")):
        return
    yield from point_tables(result)
    names = list(fit["estimates"])
    if len(names) > 1:
        rows: list[list[Cell]] = [
            [f"{i} {name}", *fit["correlation"][name].values()] for i, name in enumerate(names, 1)
        ]
        yield Table(
            "Correlation",
            [Header("parameter"), *(Header(str(i + 1), decimals=4) for i in range(len(names)))],
            rows,
        )
    rows = [
        [
            Header(name, row["display_unit"]).label,
            _shown(row["estimate"], row),
            _difference(row["standard_error"], row),
            *(_shown(row[key], row) for key in ("low_95", "high_95", "start")),
        ]
        for name, row in fit["estimates"].items()
    ]
    notes = [f"Chi-square is {fit['chi_square']:.4g}, with {fit['degrees_of_freedom']} degrees of freedom."]
    if any(column["estimated"] for column in fit["measured"].values()):
        notes.append(
            "Each column of unknown deviation is weighted by its own scatter, "
            "so chi-square does not test the fit to it."
        )
    headers = ("parameter", "estimate", "standard error", "95 % from", "95 % to", "start")
    yield Table("Estimates", list(map(Header, headers)), rows, notes)


def point_tables(result: Result) -> Iterator[Table]:
    """Measured against fitted, for each measured path."""
    fit = result.get("fit") or {"measured": {}}
    for path, column in fit["measured"].items():
        yield _points(path, column, [point for point in fit["points"] if point["path"] == path])


def _points(path: str, column: Result, points: list[Result]) -> Table:
    unit, deviation = column["display_unit"], column["standard_deviation"]
    rows: list[list[Cell]] = [
        [
            p["run"],
            _shown(p["measured"], column),
            _shown(p["fitted"], column),
            p["weighted_residual"],
        ]
        for p in points
    ]
    if column["relative"]:
        size = f"{100 * deviation:.3g} % of the measured value"
    else:
        size = f"{_difference(deviation, column):.3g} {unit}".strip()
    source = "estimated from the residuals" if column["estimated"] else "as stated"
    headers = [
        Header("run"),
        Header("measured", unit),
        Header("fitted", unit),
        Header("residual", "deviations", decimals=2),
    ]
    return Table(path, headers, rows, [f"Standard deviation: {size}, {source}."])


def _shown(value: float | None, of: Result) -> float | None:
    if value is None or not of["display_unit"]:
        return value
    return float(from_si(value, of["display_unit"], of["dimension"]))


def _difference(value: float | None, of: Result) -> float | None:
    shown = _shown(value, of)
    return None if shown is None else shown - (_shown(0.0, of) or 0.0)
