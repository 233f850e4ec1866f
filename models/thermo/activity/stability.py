"""Michelsen's tangent-plane test for a second liquid, for many liquids at once."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from traywise.models.core.maths import total

_SWEEPS = 25
_DEEP = -0.2
"""A distance below which no further sweep changes the verdict."""

Second: TypeAlias = tuple[np.ndarray, np.ndarray]
"""For each liquid, the least distance from its tangent plane in units of RT, and the composition there."""


def second_liquid(ln_gamma: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> Second:
    """A row of `x` would split if its distance is below zero.

    `ln_gamma` takes shape (rows, trials, n). A trial starts from each pure component, so that a metastable
    liquid is found too.
    """
    x = x[:, None, :]
    plane, rows = np.log(x) + ln_gamma(x), np.arange(len(x))
    trial = np.eye(x.shape[-1]) + 1e-30 + 0 * x
    least, second = np.zeros(len(x)), x[:, 0].copy()
    for _ in range(_SWEEPS):
        wanted = plane - ln_gamma(trial)
        distance = np.nan_to_num(total(trial * (np.log(trial) - wanted))[..., 0])
        best = distance.argmin(axis=1)
        is_lower = distance[rows, best] < least
        least[is_lower], second[is_lower] = distance[rows, best][is_lower], trial[rows, best][is_lower]
        amounts = np.exp(wanted - wanted.max(axis=-1, keepdims=True)) + 1e-150
        last, trial = trial, amounts / total(amounts)
        if np.abs(trial - last)[least > _DEEP].max(initial=0.0) < 1e-5:
            break
    return least, second
