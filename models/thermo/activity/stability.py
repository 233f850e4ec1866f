"""Michelsen's tangent-plane test for a second liquid, for many liquids at once."""

from collections.abc import Callable

import numpy as np

from traywise.models.core.maths import total

_SWEEPS = 25
_BELOW_PLANE = -1e-6


def second_liquid(ln_gamma: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """For each row of `x`, a liquid that lies below its tangent plane, or zeros if there is none.

    `ln_gamma` takes shape (rows, trials, n). A trial starts from each pure component, so that a metastable
    liquid is found too.
    """
    x = x[:, None, :]
    plane = np.log(x) + ln_gamma(x)
    trial = np.eye(x.shape[-1]) + 1e-30 + 0 * x
    unstable, second = np.zeros(len(x), dtype=bool), np.zeros_like(x[:, 0])
    for _ in range(_SWEEPS):
        wanted = plane - ln_gamma(trial)
        distance = total(trial * (np.log(trial) - wanted))[..., 0]
        if (found := ~unstable & (distance < _BELOW_PLANE).any(axis=1)).any():
            unstable |= found
            second[found] = trial[found, np.nanargmin(distance[found], axis=1)]
        amounts = np.exp(wanted - wanted.max(axis=-1, keepdims=True)) + 1e-150
        last, trial = trial, amounts / total(amounts)
        if np.abs(trial - last)[~unstable].max(initial=0.0) < 1e-5:
            break
    return second
