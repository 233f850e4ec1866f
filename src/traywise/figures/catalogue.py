"""Every figure that suits a result, for a report."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traywise.figures.columns import is_loop, mccabe_thiele_of, ponchon_savarit_of, restored
from traywise.figures.construction import draw_diagram
from traywise.figures.files import render
from traywise.figures.profiles import draw_profiles
from traywise.figures.stages import draw_stages
from traywise.figures.style import Canvas, figure_of
from traywise.flowsheets.diagrams.cost_curve import why_no_costs
from traywise.flowsheets.results.record import Record
from traywise.models.core.errors import InvalidInput

_Drawn = tuple[str, Axes]


def figures_of(result: Record) -> Iterator[tuple[str, Figure]]:
    """Captions and figures. The cost curve, which takes ten more solves, is not among them."""
    names = [name for name, unit in result.data["units"].items() if "stages" in unit]
    makers: list[Callable[[], _Drawn | None]] = [partial(_loop, result)]
    for name in names:
        makers += [
            partial(kind, result, name) for kind in (_mccabe_thiele, _ponchon_savarit, _profiles, _stages)
        ]
    for make in makers:
        try:
            drawn = make()
        except InvalidInput:
            continue  # This kind does not apply to this column.
        if drawn:
            yield drawn[0], figure_of(drawn[1])


def left_out(result: Record) -> list[str]:
    """Why `figures_of` lacks figures that apply to this result."""
    if not any("stages" in unit for unit in result.data["units"].values()):
        return []
    try:
        restored(result)
    except InvalidInput as error:
        return [f"Only the profiles are drawn. {error}"]
    return []


def svg(figure: Figure) -> str:
    """An <svg> element to put in a page, beside others."""
    text = render(figure, "svg").decode()
    text = re.sub(r"<metadata>.*?</metadata>", "", text[text.index("<svg") :], count=1, flags=re.DOTALL)
    # Every figure names its groups alike, and a page must not repeat an id.
    return re.sub(r'<g id="[^"]*"', "<g", text)


def _loop(result: Record) -> _Drawn | None:
    if not is_loop(result):
        return None
    diagram = mccabe_thiele_of(result, None)
    return "McCabe-Thiele diagram of the loop, with both columns.", draw_diagram(diagram, Canvas())


def _mccabe_thiele(result: Record, name: str) -> _Drawn:
    diagram = mccabe_thiele_of(result, name)
    return " ".join([f"McCabe-Thiele diagram of {name}.", *diagram.notes]), draw_diagram(diagram, Canvas())


def _ponchon_savarit(result: Record, name: str) -> _Drawn:
    caption = f"Ponchon-Savarit diagram of {name}. ΔD and ΔB are the difference points, and F is the feed."
    return caption, draw_diagram(ponchon_savarit_of(result, name), Canvas())


def _profiles(result: Record, name: str) -> _Drawn:
    return f"Profiles of {name}, from the top down.", draw_profiles(result, name, Canvas())[0]


def _stages(result: Record, name: str) -> _Drawn:
    caption = f"The stages that {name} would need for the same separation at other flows."
    if not why_no_costs(restored(result)[0]):
        caption += " For their cost, which takes more solves, use --figure stages=FILE or plot.stages."
    return caption, draw_stages(result, name, Canvas(), cost=False)[0]
