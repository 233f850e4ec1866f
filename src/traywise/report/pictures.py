"""The pictures of a report, as inline SVG."""

from markupsafe import Markup
from matplotlib.figure import Figure

from traywise.figures.catalogue import figures_of, left_out, svg
from traywise.figures.flowsheet import flowsheet_figure
from traywise.figures.style import Canvas, figure_of
from traywise.figures.sweep import draw_sweep
from traywise.models.core.errors import InvalidInput
from traywise.report.contents import Contents
from traywise.tables.fit import point_tables
from traywise.tables.result import Table

WIDE = 7.0
"""In inches. A wider figure has a row to itself."""


def diagram(contents: Contents) -> Markup | None:
    """The flowsheet diagram. On a screen it scrolls rather than shrink until its text cannot be read."""
    try:
        figure = flowsheet_figure({"case": contents.case, **contents.data})
    except InvalidInput as error:
        if "case" in contents.data:
            # As when a saved result names a class that is not installed here.
            return Markup("<p>The flowsheet is not drawn. {}</p>").format(str(error))
        return None  # The case is whole only with the values of a sweep's point.
    width = 72 * figure.get_figwidth()
    frame = Markup('<div style="margin: auto; min-width: {:.0f}px; max-width: {:.0f}px">{}</div>')
    return frame.format(0.9 * width, 1.4 * width, Markup(svg(figure)))


def figures(contents: Contents) -> tuple[list[tuple[str, Markup, bool]], list[str]]:
    """The caption of each, its picture and whether it is wide; and why any are missing."""
    found = [
        (f"{table.title}: fitted against measured.", _parity(table)) for table in point_tables(contents.data)
    ]
    notes = []
    if contents.sweep:
        try:
            axes = draw_sweep(contents.drawn, Canvas(), None)
            found.append(("The results of the sweep.", figure_of(axes[0])))
        except InvalidInput as error:
            notes.append(f"The sweep is not drawn. {error}")
    elif contents.drawn is not None:
        found += figures_of(contents.drawn)
        notes += left_out(contents.drawn)
    # The narrow ones come first, so that they pair up.
    found.sort(key=lambda pair: _is_wide(pair[1]))
    return [(caption, Markup(svg(figure)), _is_wide(figure)) for caption, figure in found], notes


def _is_wide(figure: Figure) -> bool:
    return figure.get_figwidth() > WIDE


def _parity(points: Table) -> Figure:
    _, measured, fitted, _ = zip(*points.rows, strict=True)
    figure = Figure(figsize=(4.6, 4.2), layout="constrained")
    ax = figure.add_subplot()
    ax.plot(measured, fitted, "o", color="#0b62a4", label="runs")
    low, high = min(*ax.get_xlim(), *ax.get_ylim()), max(*ax.get_xlim(), *ax.get_ylim())
    ax.plot([low, high], [low, high], color="#6f7b87", linewidth=0.8, zorder=0, label="equal")
    ax.set(xlim=(low, high), ylim=(low, high), aspect="equal")
    ax.set_xlabel(points.headers[1].label, parse_math=False)
    ax.set_ylabel(points.headers[2].label, parse_math=False)
    ax.locator_params(nbins=5)
    ax.legend(frameon=False, loc="upper left")
    return figure
