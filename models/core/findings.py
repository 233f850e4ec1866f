"""The worst residual of each kind, and where it is."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from traywise.models.core.evaluate import value

TOLERANCE = 1e-7
ABSENT = 1e-90
"""A mole fraction below this is reported as zero."""


class Findings:
    """What an audit has found so far. An error at an `altered` unit or stream is noted, but no failure."""

    def __init__(self, components: Sequence[str], altered: Collection[str] = ()) -> None:
        self.components, self._altered = components, altered
        self._excused: dict[str, tuple[float, str]] = {}
        self.worst: dict[str, tuple[float, str]] = {}

    def add(self, kind: str, errors: Any, place: str, stages: Sequence[str] = ()) -> None:
        """Record a relative error of a `kind` at a `place`. One above 1e-7 fails the audit.

        An array of `errors` has a first axis for `stages`, if any, and may have a last one for components.
        """
        if isinstance(errors, float):
            place_of_worst, error = 0, abs(float(errors))
        else:
            errors = np.abs(errors if isinstance(errors, np.ndarray) else value(errors))
            error = float(errors.flat[place_of_worst := int(errors.argmax())])
        error = math.inf if math.isnan(error) else error
        is_excused = error > TOLERANCE and any(f"{place}, ".startswith(f"{name}, ") for name in self._altered)
        worst = self._excused if is_excused else self.worst
        if error <= worst.get(kind, (-1.0,))[0]:
            return
        index: Any = np.unravel_index(place_of_worst, errors.shape) if getattr(errors, "ndim", 0) else ()
        if stages:
            place += f", {stages[index[0]]}"
        if len(index) > bool(stages):
            place += f", {self.components[index[-1]]}"
        worst[kind] = error, place

    def balance(
        self, kind: str, entering: np.ndarray, leaving: np.ndarray, place: str, stages: Sequence[str] = ()
    ) -> None:
        """Record each component's imbalance against its own flow, so that a trace counts as the bulk does."""
        size = np.maximum(np.abs(entering), np.abs(leaving))
        self.add(
            kind, (entering - leaving) / (size + ABSENT * size.sum(axis=-1, keepdims=True)), place, stages
        )

    @property
    def passed(self) -> bool:
        return all(error <= TOLERANCE for error, _ in self.worst.values())

    def failures(self) -> list[str]:
        return _in_words(self.worst)

    def excused(self) -> list[str]:
        return _in_words(self._excused)

    def fails(self, kind: str) -> bool:
        return self.worst.get(kind, (0.0,))[0] > TOLERANCE

    def to_dict(self) -> dict[str, Any]:
        residuals = {kind: error for kind, (error, _) in self.worst.items()}
        found = {"passed": self.passed, "tolerance": TOLERANCE, "residuals": residuals}
        return found | ({"not_vouched_for": self.excused()} if self._excused else {})


def _in_words(worst: dict[str, tuple[float, str]]) -> list[str]:
    ranked = sorted(worst.items(), key=lambda item: -item[1][0])
    return [f"{kind.replace('_', ' ')} ({at}) is off by {e:.1e}" for kind, (e, at) in ranked if e > TOLERANCE]
