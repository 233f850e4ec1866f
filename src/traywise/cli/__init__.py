"""The command line."""

from traywise.cli.commands import main

__all__ = ["main"]
