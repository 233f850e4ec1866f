"""The ways to reach IPOPT. The command line reads them without loading a solver."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias


class Backend(StrEnum):
    auto = "auto"
    cyipopt = "cyipopt"
    bundled = "bundled"
    executable = "executable"


@dataclass(frozen=True)
class Ipopt:
    """A backend with the user's options, which override ours."""

    backend: str
    options: Mapping[str, str | int | float]


Choice: TypeAlias = str | Ipopt


class SolverUnavailable(Exception):
    """IPOPT cannot run as asked: its backend is unknown, missing or dead, or it refuses an option."""


def refused_options(options: Mapping[str, object]) -> SolverUnavailable:
    listed = ", ".join(f"{name} = {setting}" for name, setting in options.items())
    return SolverUnavailable(
        f"IPOPT does not take {'one of ' * (len(options) > 1)}{listed}. Check the name and the value, and "
        "that this build has any linear solver that it names."
    )


class OptionsRefused(Exception):
    """Raised by a backend, which does not know whose option it is."""
