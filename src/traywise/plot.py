"""Figures as Matplotlib axes.

Each function draws into `ax`, or else into a new pyplot figure, which Jupyter and `plt.show()` display.
A figure that does not apply to the column raises InvalidInput with the reason.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from traywise.answer import record_of
from traywise.figures.columns import mccabe_thiele_of, ponchon_savarit_of
from traywise.figures.construction import draw_diagram
from traywise.figures.flowsheet import draw_flowsheet
from traywise.figures.profiles import draw_profiles
from traywise.figures.stages import draw_stages
from traywise.figures.style import Canvas
from traywise.flowsheets.results.record import Record
from traywise.models.core.errors import InvalidInput
from traywise.result import Result

if TYPE_CHECKING:
    import pandas

__all__ = ["flowsheet", "mccabe_thiele", "ponchon_savarit", "profiles", "stages", "sweep"]


def flowsheet(result: Result, *, ax: Axes | None = None) -> Axes:
    """The units and streams, with each stream's flow and temperature. It is scaled to fit `ax`."""
    if not isinstance(result, Result):
        raise InvalidInput("flowsheet draws the result of solve, design or optimize.")
    return draw_flowsheet(record_of(result).data, ax)


def mccabe_thiele(
    result: Result,
    column: str | None = None,
    *,
    basis: str | None = None,
    components: str | Sequence[str] | None = None,
    scale: str | None = None,
    limiting: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The classical steps with the rigorous stages over them. Without `column`, a loop shows both columns.

    `basis` is "mole_fractions" or "mole_ratios", and `scale` "linear" or "log". `components` is the solute
    or the two keys. Those left out are chosen to suit. `limiting` is the line of least solvent or reflux.
    """
    diagram = mccabe_thiele_of(_record(result), column, basis, _listed(components), scale)
    return draw_diagram(diagram, Canvas(ax, pyplot=True), limiting)


def ponchon_savarit(
    result: Result, column: str | None = None, *, limiting: bool = True, ax: Axes | None = None
) -> Axes:
    """The enthalpy-composition diagram of a binary column with an energy balance."""
    return draw_diagram(ponchon_savarit_of(_record(result), column), Canvas(ax, pyplot=True), limiting)


def profiles(
    result: Result,
    column: str | None = None,
    *,
    panels: str | Sequence[str] | None = None,
    components: str | Sequence[str] | None = None,
    scale: str | None = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> list[Axes]:
    """A row of panels for each column, or for `column` alone.

    `panels` are among "temperature", "pressure", "flows", "x" and "y". `scale` is that of the last two.
    """
    return draw_profiles(
        _record(result), column, Canvas(ax, pyplot=True), _listed(panels), _listed(components), scale
    )


def stages(
    result: Result,
    column: str | None = None,
    *,
    cost: bool | None = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> list[Axes]:
    """The stages that the same separation takes at other reflux ratios or solvent rates.

    For a lone column with `[costs]`, a second panel has the cost, from up to ten rigorous solves.
    """
    return draw_stages(_record(result), column, Canvas(ax, pyplot=True), cost)


def sweep(
    table: "pandas.DataFrame",
    y: str | Sequence[str] | None = None,
    *,
    x: str | None = None,
    by: str | None = None,
    kind: str | None = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> list[Axes]:
    """A panel for each result `y` of `Flowsheet.sweep`, against the input `x`.

    A second input, `by`, makes a family of curves if `kind` is "curves", and the other axis of a "map".
    """
    from traywise.figures.sweep import draw_sweep

    return draw_sweep(table, Canvas(ax, pyplot=True), _listed(y), x, by, kind)


def _record(result: Result) -> Record:
    if not isinstance(result, Result):
        raise InvalidInput(
            f"This figure takes the Result of solve, design or optimize, not a {type(result).__name__}."
        )
    return record_of(result)


def _listed(names: str | Sequence[str] | None) -> list[str] | None:
    if names is None:
        return None
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def __dir__() -> list[str]:
    return list(__all__)
