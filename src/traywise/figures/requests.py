"""The option `--figure [KIND[.NAME]=]FILE`. Reading it loads no Matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.files import write_atomically

FORMATS = ("png", "svg", "pdf")
KINDS = ("mccabe_thiele", "ponchon_savarit", "profiles", "stages", "flowsheet")
SWEEP_KINDS = ("curves", "map")


@dataclass(frozen=True)
class Request:
    word: str
    """As it was typed."""
    file: Path
    kind: str | None
    name: str | None
    """A column, or for a sweep a reported path."""


def read_requests(words: list[str], is_sweep: bool) -> list[Request]:
    requests: list[Request] = []
    for word in words:
        try:
            request = _read(word, SWEEP_KINDS if is_sweep else KINDS)
            if request.file.resolve() in [other.file.resolve() for other in requests]:
                raise InvalidInput("another figure goes to this file. Give each its own.")
        except (OSError, RuntimeError, ValueError) as error:
            raise InvalidInput(
                f"--figure {word[:200]}: {getattr(error, 'strerror', None) or error}"
            ) from None
        requests.append(request)
    return requests


def _read(word: str, kinds: Sequence[str]) -> Request:
    head, is_named, tail = word.partition("=")
    written, _, name = head.strip().partition(".")
    kind = None
    # A folder before the sign makes it part of the file's name.
    if is_named and written and not set(written) & set("/\\"):
        kind = written.casefold().replace("-", "_")
        if kind not in kinds:
            elsewhere = kind in (*KINDS, *SWEEP_KINDS)
            hint = f"Choose from: {', '.join(kinds)}." if elsewhere else suggest(kind, kinds)
            raise InvalidInput(f"{written!r} is not a figure{' of this command' * elsewhere}. {hint}")
        if kind == "flowsheet" and name:
            raise InvalidInput("the flowsheet is drawn whole. Write flowsheet=FILE.")
    file = Path(tail if kind else word).expanduser()
    if file.suffix[1:].casefold() not in FORMATS:
        raise InvalidInput("the file's name must end in .png, .svg or .pdf, as in profiles=column.png.")
    if file.is_dir():
        raise InvalidInput("this is a folder. Name a file.")
    if not file.parent.is_dir():
        raise InvalidInput("its folder does not exist.")
    return Request(word, file, kind, name if kind and name else None)


def write_figures(requests: Sequence[Request], answer: Any) -> None:
    """Draw them from a result or a sweep's table. A figure that cannot be drawn is refused last."""
    refusals = []
    for request in requests:
        from traywise.figures.files import render

        try:
            write_atomically(
                request.file, render(_figure(request, answer), request.file.suffix[1:].casefold())
            )
        except InvalidInput as error:
            hint = ""
            if str(error).startswith("Name the column"):
                hint = f" Write {request.kind}.COLUMN={request.file.name}."
            refusals.append(f"--figure {request.word}: {error}{hint}")
    if refusals:
        raise InvalidInput("\n".join(refusals))


def _figure(request: Request, answer: Any) -> Any:
    from traywise.figures.style import Canvas, figure_of
    from traywise.flowsheets.results.record import Record

    kind, name = request.kind, request.name
    if not isinstance(answer, Record):
        from traywise.figures.sweep import draw_sweep
        from traywise.flowsheets.studies.sweep.table import Results

        table = answer.frame() if isinstance(answer, Results) else answer
        return figure_of(draw_sweep(table, Canvas(), [name] if name else None, kind=kind)[0])

    from traywise.figures.columns import is_loop, mccabe_thiele_of, ponchon_savarit_of
    from traywise.figures.construction import draw_diagram
    from traywise.figures.flowsheet import flowsheet_figure
    from traywise.figures.profiles import draw_profiles
    from traywise.figures.stages import draw_stages

    if kind is None:
        columns = sum("stages" in unit for unit in answer.data["units"].values())
        kind = (
            "flowsheet" if not columns else "mccabe_thiele" if columns == 1 or is_loop(answer) else "profiles"
        )
    if kind == "flowsheet":
        return flowsheet_figure(answer.data)
    if kind in ("profiles", "stages"):
        return figure_of((draw_profiles if kind == "profiles" else draw_stages)(answer, name, Canvas())[0])
    diagram = mccabe_thiele_of(answer, name) if kind == "mccabe_thiele" else ponchon_savarit_of(answer, name)
    return figure_of(draw_diagram(diagram, Canvas()))
