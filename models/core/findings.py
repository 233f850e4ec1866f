"""The worst residual of each kind, and where it is."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from traywise.models.core.evaluate import value

TOLERANCE = 1e-7
ABSENT = 1e-90
"""A mole fraction below this is reported as zero."""


class Findings:
    """What an audit has found so far."""

    def __init__(self, components: Sequence[str]) -> None:
        self.components = components
        self.worst: dict[str, tuple[float, str]] = {}

    def add(self, kind: str, errors: Any, place: str, stages: Sequence[str] = ()) -> None:
        """Record a relative error of a `kind` at a `place`. One above 1e-7 fails the audit.

        An array of `errors` has a first axis for `stages`, if any, and may have a last one for components.
        """
        errors = np.abs(value(errors))
        index = np.unravel_index(errors.argmax(), errors.shape) if errors.ndim else ()
        error = float(errors[index])
        error = np.inf if np.isnan(error) else error
        if error <= self.worst.get(kind, (-1.0,))[0]:
            return
        if stages:
            place += f", {stages[index[0]]}"
        if len(index) > bool(stages):
            place += f", {self.components[index[-1]]}"
        self.worst[kind] = error, place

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
        ranked = sorted(self.worst.items(), key=lambda item: -item[1][0])
        return [
            f"{kind.replace('_', ' ')} ({place}) is off by {e:.1e}"
            for kind, (e, place) in ranked
            if e > TOLERANCE
        ]

    def fails(self, kind: str) -> bool:
        return self.worst.get(kind, (0.0,))[0] > TOLERANCE

    def to_dict(self) -> dict[str, Any]:
        residuals = {kind: error for kind, (error, _) in self.worst.items()}
        return {"passed": self.passed, "tolerance": TOLERANCE, "residuals": residuals}
