"""The classical methods beside the rigorous answer."""

from traywise.flowsheets.shortcuts.columns import shortcut_checks

__all__ = ["shortcut_checks"]
