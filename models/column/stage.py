"""The interface of every kind of stage: all that a column knows of one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from traywise.models.flash import Flash
from traywise.models.stream.stream import State, Stream
from traywise.models.thermo.mixture import Mixture
from traywise.models.units.unit import Holdup


@dataclass
class StageValues:
    """The numbers of some stages, a row for each from the top. Temperatures and P have one column."""

    T: np.ndarray
    P: np.ndarray
    L: np.ndarray
    V: np.ndarray
    x: np.ndarray
    y: np.ndarray
    liquid_T: np.ndarray
    vapor_T: np.ndarray

    def take(self, rows: Sequence[int]) -> "StageValues":
        return StageValues(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass
class StageAudit:
    """What a column hands to the stages of one kind, so that they audit their own equations at once."""

    mixture: Mixture
    column: StageValues
    """The values of the whole column."""
    ln_k: np.ndarray
    """ln K of each of its stages, between the phases as they are."""
    rows: list[int]
    """Where these stages are in it."""
    add: Callable[[str, np.ndarray], None]
    """Records errors of a kind, with a row for each of these stages."""


class Stage(ABC):
    """A liquid that goes down and a vapour that goes up, each with its own temperature.

    The column sets its pressure, and audits the balances around it.
    """

    block: Any
    temperature: Any
    """The one that stands for the whole stage in a result."""
    pressure: Any
    liquid: State
    vapor: State
    x: list[Any]
    y: list[Any]
    ln_x: list[Any]
    ln_y: list[Any]
    liquid_out: Any
    vapor_out: Any
    """The flows that leave, draws included."""
    inflows: list[State]

    def draw(self, phase: str, flow: Any) -> None:
        """Let `flow` of the "liquid" or "vapor" leave beside what goes on to the next stage."""
        if phase == "liquid":
            self.liquid_out = self.liquid_out + flow
        else:
            self.vapor_out = self.vapor_out + flow

    def logarithms(self) -> list[list[Any]]:
        """Each of its sets of ln mole fractions, once."""
        return [self.ln_x, self.ln_y]

    @abstractmethod
    def build_balances(
        self, above: State | None, below: State | None, feeds: Sequence[Stream], heat: Any
    ) -> None:
        """Add the equations, given the liquid from above, the vapour from below, the feeds and the duty."""

    @classmethod
    @abstractmethod
    def load(cls, stages: Sequence[Self], mixture: Mixture, start: StageValues) -> None:
        """Give `stages` their start values, from their rows of a profile of equilibrium stages."""

    @classmethod
    @abstractmethod
    def audit(cls, stages: Sequence[Self], audit: StageAudit) -> None:
        """Check on floats what passes between the phases of `stages`."""

    @abstractmethod
    def holdup(self) -> Holdup:
        """The balances that lag while the column settles in time, and the variables that they hold."""

    @abstractmethod
    def vapor_volume(self, T: Any) -> Any:
        """The vapour's molar volume in m3/mol."""

    def generation(self) -> Mapping[str, Any]:
        """The mol/s that reactions on the stage add of each component, as expressions."""
        return {}

    def flashes(self) -> list[Flash]:
        return []

    def check_solution(self) -> str | None:
        """Why the real stage cannot do what the solution says, if it cannot."""
        return None

    def record(self) -> dict[str, Any]:
        """What it adds to the keys that every stage has in the JSON result."""
        return {}
