"""What the flowsheet hands to a unit: to build it, and to start it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from traywise.models.core.paths import Path
from traywise.models.stream.stream import Stream
from traywise.models.thermo.mixture import Mixture


@dataclass
class BuildContext:
    """What a unit is built from."""

    name: str
    block: Any
    mixture: Mixture
    table: Any
    inlets: list[Stream]
    outlets: list[Stream]


@dataclass
class StartOptions:
    """What a unit may know of the whole flowsheet while it gets its start values."""

    targets: dict[Path, float]
    """The value of each spec, by path."""
    fed: np.ndarray
    """Each component's flow in all the feeds."""
    branch: int = 0
    """Which of the splits that could meet the specs to start from."""
    is_flat: bool = False
    """Whether to leave the columns without a profile."""
    is_plain: bool = False
    """Whether to start from a moderate operation, whatever the purities that are asked for."""
    is_first_pass: bool = False
    """Whether the recycles are still guesses, so that a rough estimate will do."""
    branches: int = 1
    """How many such splits the units have found."""

    def asked(self, *names: str) -> dict[str, float]:
        """What the specs ask of these units or streams, by key. A later name wins."""
        return {p[1]: t for name in names for p, t in self.targets.items() if p[0] == name and len(p) == 2}
