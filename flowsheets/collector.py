"""Python's garbage collector, kept from going over a new model again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from pyomo.common.gc_manager import PauseGC


@contextmanager
def building() -> Iterator[None]:
    """A stretch that makes many objects which last. One pass at its end makes them old, in place of two."""
    was_enabled = gc.isenabled()
    with PauseGC():
        yield
        if was_enabled and gc.get_count()[0] > gc.get_threshold()[0] > 0:
            gc.collect(1)
