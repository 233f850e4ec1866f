"""Stages, and cost, against reflux or solvent rate."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from traywise.figures import style
from traywise.figures.columns import one_column
from traywise.figures.style import BLUE, GREY, INK, NORMAL, ORANGE, PURPLE, SMALL, Canvas, Entry
from traywise.flowsheets.diagrams.cost_curve import Priced, priced_columns, why_no_costs
from traywise.flowsheets.diagrams.labels import figures, symbol, with_unit
from traywise.flowsheets.diagrams.mccabe_thiele import title_of
from traywise.flowsheets.diagrams.trade_off import trade_off
from traywise.flowsheets.results.record import Record
from traywise.models.schema.quantities import from_si

_THIS: dict[str, Any] = {"marker": "D", "markersize": 6, "markerfacecolor": ORANGE, "markeredgecolor": INK}
_THIS |= {"linestyle": "none", "zorder": 5, "gid": "this"}
_MINIMUM: dict[str, Any] = {"color": PURPLE, "linewidth": 1.2, "linestyle": (0, (4, 2)), "gid": "limiting"}


def draw_stages(result: Record, column: str | None, canvas: Canvas, cost: bool | None = None) -> list[Axes]:
    plant, snapshot, unit = one_column(result, column)
    trade = trade_off(plant, snapshot, unit)
    curve = trade.curve()
    priced = []
    if cost or (cost is None and not why_no_costs(plant)):
        priced = priced_columns(plant, result.folder, trade, curve)
    axes = canvas.axes(1 + bool(priced), 1, (5.6, 6.8 if priced else 4.4), sharex=True)

    flow_unit = result.data["display_units"]["molar_flow"] if trade.agent else ""
    factor = from_si(1.0, flow_unit, "molar_flow") if trade.agent else 1.0
    minimum, rate, own = factor * trade.minimum, factor * trade.rate, unit.config.trays + trade.end_stages
    rates, counts = factor * np.array([each[0] for each in curve]), np.array([each[1][0] for each in curve])
    ax = axes[0]
    entries: list[Entry] = [(ax.plot(rates, counts, color=BLUE, linewidth=2, gid="stages")[0], trade.method)]
    rigorous = factor * np.array([each.rate for each in priced])
    if priced:
        stages = [each.trays + trade.end_stages for each in priced]
        look: dict[str, Any] = {"markersize": 4.6, "color": INK, "markerfacecolor": "white", "gid": "trays"}
        entries.append((ax.plot(rigorous, stages, "o", **look)[0], "Rigorous columns"))
    entries.append((ax.plot(rate, own, **_THIS)[0], f"This column, {figures(rate / minimum)} × the minimum"))
    least = f"{'Least' if trade.agent else 'Minimum'} {trade.word}, {figures(minimum, 4)} {symbol(flow_unit)}"
    entries.append((ax.axvline(minimum, **_MINIMUM), least))
    if trade.fewest:
        floor = ax.axhline(trade.fewest, color=GREY, linewidth=1.1, linestyle=":", gid="fewest")
        entries.append((floor, f"Total reflux, {figures(trade.fewest)} stages"))
    low, high = np.nanmin([minimum, rate, *rigorous]), np.nanmax([rates[-1], *rigorous])
    for each in axes:
        each.set_xlim(max(low - 0.07 * (high - low), 0), high + 0.03 * (high - low))
    ax.set_ylim(0, 1.08 * max(counts.max(), own))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))

    name = with_unit(f"Flow of {trade.word}", flow_unit) if trade.agent else "Reflux ratio, L/D"
    ends = ["Trays", "Stages, with the reboiler", "Stages, with condenser and reboiler"][trade.end_stages]
    style.dress(ax, "" if priced and canvas.ax is None else name, ends)
    both_ways: Any = (lambda rate: rate / minimum, lambda times: times * minimum)
    top = ax.secondary_xaxis("top", functions=both_ways)
    top.set_xlabel("Multiple of the minimum", fontsize=NORMAL)
    top.tick_params(labelsize=SMALL + 0.5, color=GREY)
    top.spines["top"].set_color(GREY)
    canvas.title(axes, title_of(plant, [unit]), pad=10)
    if priced:
        costs = _costs(axes[1], result, priced, rigorous, (minimum, rate), name)
        style.legend_clear_of_data(axes[1], costs)
    style.legend_clear_of_data(ax, entries)
    return axes


def _costs(
    ax: Axes, result: Record, priced: list[Priced], rates: np.ndarray, marks: tuple[float, float], name: str
) -> list[Entry]:
    unit = result.data["display_units"]["annual_cost"]
    annual, operating = from_si(np.array([[p.annual, p.operating] for p in priced]).T, unit, "annual_cost")
    own = from_si(result.data["costs"]["annual"], unit, "annual_cost")
    size, prefix = (1e6, "million ") if own >= 2e6 else (1e3, "thousand ") if own >= 2e3 else (1.0, "")
    entries: list[Entry] = []
    for n, (label, values) in enumerate(
        {"Total": annual, "Operating": operating, "Capital charge": annual - operating}.items()
    ):
        entries.append((ax.plot(rates, values / size, gid=label.lower(), **style.series(n))[0], label))
    if np.isfinite(annual).any():
        best = int(np.nanargmin(annual))
        look: dict[str, Any] = {"markersize": 10, "markerfacecolor": "none", "color": INK, "zorder": 6}
        ring = ax.plot(rates[best], annual[best] / size, "o", **look)[0]
        entries.append((ring, f"Cheapest of these, {priced[best].trays} trays"))
    if failed := [str(each.trays) for each in priced if np.isnan(each.annual)]:
        entries.append((style.blank(), f"No answer with {', '.join(failed)} trays"))
    ax.axvline(marks[0], **_MINIMUM)
    ax.plot(marks[1], own / size, **_THIS)
    # Headroom for the legend.
    ax.set_ylim(0, 1.45 * np.nanmax([own, *annual]) / size)
    style.dress(ax, name, with_unit("Annual cost", prefix + unit))
    return entries
