"""Where an optimisation that found no optimum stopped, and why."""

from collections.abc import Iterator

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.studies.optimize.goal import Goal
from traywise.models.core.errors import SolveFailed

NO_FLOW = 1e-6
NEAR_SATURATION = 0.05


def vapor_fractions(plant: FlowsheetModel) -> dict[str, float]:
    return {name: stream.values().vapor_fraction for name, stream in plant.streams.items()}


def stalled(plant: FlowsheetModel, goal: Goal, message: str, at_start: dict[str, float]) -> SolveFailed:
    """`at_start` has the `vapor_fractions` of the first point."""
    where = ", ".join(decision.shown(plant) for decision in goal.continuous)
    advice = next(_causes(plant, at_start), "Narrow the bounds, or start nearer to it.")
    return SolveFailed(f"IPOPT found no optimum ({message.rstrip('.')}). It got to {where}. {advice}")


def _causes(plant: FlowsheetModel, at_start: dict[str, float]) -> Iterator[str]:
    for unit in plant.columns.values():
        for key, has_it in (
            ("reflux_ratio", "reflux_ratio" in unit.default_specs),
            ("boilup_ratio", unit.config.has_reboiler),
        ):
            if has_it and plant.value((unit.name, key)) < NO_FLOW:
                yield (
                    f"There {unit.name}.{key} falls to zero, and the model ends. "
                    f'Add a constraint such as "{unit.name}.{key} >= 0.01".'
                )
    for name, now in vapor_fractions(plant).items():
        for edge, point in enumerate(("bubble", "dew")):
            if abs(now - edge) < NEAR_SATURATION < abs(now - at_start[name]) and now != edge:
                yield (
                    f"There {name} is near its {point} point, where slopes jump. Keep the bounds to one side "
                    "of that point, or give the stream's vapor_fraction and vary that."
                )
