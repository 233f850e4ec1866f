"""The worst residual of each kind, and where it is."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from traywise.models.stream.stream import ABSENT

TOLERANCE = 1e-7


class Findings:
    def __init__(self, components: Sequence[str]) -> None:
        self.components = components
        self.worst: dict[str, tuple[float, str]] = {}

    def add(self, kind: str, errors: Any, place: str, stages: Sequence[str] = ()) -> None:
        """`errors` has a first axis for `stages`, if any, and may have a last one for components."""
        errors = np.abs(errors)
        index = np.unravel_index(errors.argmax(), errors.shape) if errors.ndim else ()
        error = float(errors[index])
        error = np.inf if np.isnan(error) else error
        if error <= self.worst.get(kind, (-1.0,))[0]:
            return
        if stages:
            place += f", {'tray ' * stages[index[0]].isdigit()}{stages[index[0]]}"
        if len(index) > bool(stages):
            place += f", {self.components[index[-1]]}"
        self.worst[kind] = error, place

    def balance(
        self, kind: str, entering: np.ndarray, leaving: np.ndarray, place: str, stages: Sequence[str] = ()
    ) -> None:
        """Each component against its own flow, so that a trace is held to as many digits as the bulk."""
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

    def to_dict(self) -> dict[str, Any]:
        residuals = {kind: error for kind, (error, _) in self.worst.items()}
        return {"passed": self.passed, "tolerance": TOLERANCE, "residuals": residuals}
