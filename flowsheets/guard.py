"""What surrounds every solve and study that a user asks for."""

from collections.abc import Iterator
from contextlib import contextmanager

from traywise.flowsheets.doubts.refusal import refusal_doubts
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput, TraywiseError
from traywise.solvers.backends import SolverUnavailable
from traywise.solvers.interrupt import interruptible


@contextmanager
def guarded(workspace: Workspace) -> Iterator[Workspace]:
    """A refusal gets its doubts.

    A broken IPOPT ends it all as bad input, where a failure to converge would be tried again.
    """
    workspace.adopt_inputs()
    try:
        with interruptible():
            yield workspace
    except SolverUnavailable as error:
        raise InvalidInput(f"solver: {error}") from None
    except TraywiseError as error:
        error.doubts = [doubt._asdict() for doubt in refusal_doubts(workspace.data, workspace.folder, error)]
        for doubt in error.doubts:
            error.add_note(f"Doubt ({doubt['kind']}): {doubt['message']}")
        raise
