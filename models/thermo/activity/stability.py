"""Michelsen's tangent-plane test for a second liquid, for many liquids at once."""

from collections.abc import Callable, Sequence

import numpy as np

from traywise.models.core.maths import total

_SWEEPS = 25
_BELOW_PLANE = -1e-6


def would_split(ln_gamma: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """For each row of `x`, whether some other liquid lies below its tangent plane.

    `ln_gamma` takes shape (rows, trials, n). A trial starts from each pure component, so that a metastable
    liquid is found too.
    """
    x = x[:, None, :]
    plane = np.log(x) + ln_gamma(x)
    trial = np.eye(x.shape[-1]) + 1e-30 + 0 * x
    unstable = np.zeros(len(x), dtype=bool)
    for _ in range(_SWEEPS):
        wanted = plane - ln_gamma(trial)
        unstable |= (total(trial * (np.log(trial) - wanted)) < _BELOW_PLANE).any(axis=(1, 2))
        amounts = np.exp(wanted - wanted.max(axis=-1, keepdims=True)) + 1e-150
        last, trial = trial, amounts / total(amounts)
        if np.abs(trial - last)[~unstable].max(initial=0.0) < 1e-5:
            break
    return unstable


def split_warnings(
    ln_gamma: Callable[[np.ndarray], np.ndarray], x: np.ndarray, places: Sequence[str]
) -> list[str]:
    """A warning that names the runs of `places` whose liquid would split, if there are any."""
    split = np.flatnonzero(would_split(ln_gamma, x))
    if not split.size:
        return []
    runs = np.split(split, np.flatnonzero(np.diff(split) > 1) + 1)
    where = [places[r[0]] + (f" to {places[r[-1]]}" if len(r) > 1 else "") for r in runs]
    return [
        f"The liquid would split in two at {', '.join(where)}. "
        "It is treated as one phase, so the result does not hold there."
    ]
