"""The names of the ways to reach IPOPT. The command line reads them without loading a solver."""

from enum import StrEnum


class Backend(StrEnum):
    auto = "auto"
    cyipopt = "cyipopt"
    bundled = "bundled"
    executable = "executable"
