"""A cubic equation of state, P = RT / (v - b) - a / ((v + d1 b) (v + d2 b)), in reduced form.

With the free volume w = (v - b) / b, B = b P / RT and the attraction q = a / (b RT), it reads
B = 1 / w - q / ((w + 1 + d1) (w + 1 + d2)), and Z - B = B w.
"""

from dataclasses import dataclass

import numpy as np

from traywise.models.core.maths import total


@dataclass(frozen=True)
class Equation:
    name: str
    d1: float
    d2: float
    omega_a: float
    omega_b: float
    critical_z: float
    slope: tuple[float, float, float]
    """Soave's m, as a polynomial in the acentric factor."""

    def free_volume(self, B: np.ndarray, q: np.ndarray, liquid: bool | np.ndarray) -> np.ndarray:
        """The least root w for a liquid, and the greatest for a vapour."""
        both, product = 2 + self.d1 + self.d2, (1 + self.d1) * (1 + self.d2)
        square, linear = B * both - 1, B * product + q - both
        # Each is the largest root in a variable of its own, 1 / w or B w, so no digits go under vacuum.
        if liquid is False:
            return _largest_root(square, B * linear, -product * B * B) / B
        dense = -linear / product, -square / product, -B / product
        if liquid is True:
            return 1 / _largest_root(*dense)
        root = _largest_root(*np.where(liquid, dense, (square, B * linear, -product * B * B)))
        return np.where(liquid, 1 / root, root / B)

    def is_dense(self, w: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each root is liquid-like, and whether it is so near critical that `stiffening` must say."""
        critical_w = self.critical_z / self.omega_b - 1
        q = q * (self.omega_b / self.omega_a)
        # q is now 1 at the critical point of a pure fluid. At half of that any fluid is a gas.
        return (w < critical_w) & (q > 0.5), (q > 0.5) & (q < 1.15) & (w > 0.8) & (w < 2 * critical_w)

    def stiffening(self, density: np.ndarray, b: np.ndarray, a: np.ndarray) -> np.ndarray:
        """The third derivative of the Helmholtz energy along its softest direction, towards condensing.

        It changes sign at the mixture's true critical point, which parts bubble points from dew points.
        The energy per volume and RT is sum(rho ln rho) - sum(rho) ln(1 - eta) - (rho a rho) g(eta).
        It is NaN where no direction is much softer than in an ideal gas, for the softest is then a trace's.
        Shapes: density (m, n), b (n,) and a_ij / RT (m, n, n).
        """
        eta, rho = (density @ b)[:, None], total(density)
        u, v, free = self.d1 / (1 + self.d1 * eta), self.d2 / (1 + self.d2 * eta), 1 / (1 - eta)
        gap = self.d1 - self.d2
        g = np.log((1 + self.d1 * eta) / (1 + self.d2 * eta)) / (gap * eta)
        g1 = ((u - v) / gap - g) / eta
        g2 = ((v**2 - u**2) / gap - 2 * g1) / eta
        g3 = (2 * (u**3 - v**3) / gap - 3 * g2) / eta
        pull = np.einsum("mij,mj->mi", a, density)
        energy = total(pull * density)
        half = (free - 2 * g1 * pull + 0.5 * (rho * free**2 - energy * g2) * b)[:, :, None] * b
        hessian = half + half.swapaxes(1, 2) - 2 * g[:, :, None] * a
        root = np.sqrt(density)
        softness, modes = np.linalg.eigh(root[:, :, None] * hessian * root[:, None, :])
        mode = modes[:, :, 0]
        step = mode * root
        d_eta, d_energy = total(step * b), 2 * total(step * pull)
        curvature = 2 * np.einsum("mi,mij,mj->m", step, a, step)[:, None]
        third = (
            -total(mode**3 / np.maximum(root, 1e-8))
            + (3 * total(step) + 2 * rho * free * d_eta) * (free * d_eta) ** 2
            - d_eta * (3 * curvature * g1 + d_eta * (3 * d_energy * g2 + energy * g3 * d_eta))
        )
        return np.where(softness[:, 0] < -0.1, np.ravel(third * np.sign(d_energy)), np.nan)


def _largest_root(c2: np.ndarray, c1: np.ndarray, c0: np.ndarray) -> np.ndarray:
    """Of t**3 + c2 t**2 + c1 t + c0, with c0 < 0: Cardano's or Viète's formula, then Newton's method."""
    shift = c2 / 3
    p, h = shift * shift - c1 / 3, 0.5 * (shift * c1 - c0) - shift * shift * shift
    excess = h * h - p * p * p
    with np.errstate(all="ignore"):
        radical = np.sqrt(np.abs(excess))
        cube = np.cbrt(h + np.copysign(radical, h))
        t = np.where(excess > 0, cube + p / cube, 2 * np.sqrt(p) * np.cos(np.arctan2(radical, h) / 3)) - shift
        for _ in range(2):
            slope = (3 * t + 2 * c2) * t + c1
            # Written so that a root far below the rounding error of the first t still comes out.
            t = np.where(slope > 1e-9, ((2 * t + c2) * t * t - c0) / slope, t)
    return t


EQUATIONS = {
    "srk": Equation("SRK", 1.0, 0.0, 0.4274802335403414, 0.08664034996495772, 1 / 3, (0.480, 1.574, -0.176)),
    "pr": Equation(
        "Peng-Robinson",
        1 + 2**0.5,
        1 - 2**0.5,
        0.4572355289213822,
        0.07779607390388846,
        0.30740130869870386,
        (0.37464, 1.54226, -0.26992),
    ),
}
