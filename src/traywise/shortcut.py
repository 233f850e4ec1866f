"""Kremser, McCabe-Thiele and the other classical methods, as plain functions."""

from traywise.models.shortcut import *  # noqa: F403
from traywise.models.shortcut import __all__  # noqa: F401
