"""SRK and Peng-Robinson for both phases, with van der Waals mixing. `equation` has the symbols."""

import pathlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from traywise.models.core.maths import Array, exp, is_symbolic, log, positive, scalar, sqrt, symbols, total
from traywise.models.registry import register
from traywise.models.thermo.activity.stability import Second
from traywise.models.thermo.cubic.equation import EQUATIONS, Equation
from traywise.models.thermo.cubic.pairs import checked_kij, interactions
from traywise.models.thermo.flash import SMALLEST_FRACTION, TEMPERATURES
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.correlations import R
from traywise.models.thermo.pure.properties import Property, gas_enthalpies
from traywise.models.thermo.table import CRITICAL, ConstantsTable, PairsTable

_KNEE = 0.1
"""Soave's sqrt(alpha) passes through zero far above Tc. Below this value it fades away instead."""
_SAME_LIQUID = 0.02
"""A trial liquid that has come this close in every mole fraction is on its way to the liquid itself."""


@dataclass(kw_only=True, eq=False)
class Cubic(Mixture):
    """A cubic equation of state for both phases.

    The auxiliary unknown is ln w for a liquid and ln(Z - B) for a vapour: each hardly moves with P.

    For each component, b is the covolume over R, and s = sqrt(a / T) / R, so that q = s**2 / b if it is pure.
    """

    class Table(ConstantsTable, PairsTable):
        DATA_KEYS = ("vapor_enthalpy", *CRITICAL)
        PAIR_KEYS = ("kij",)

        kij: Annotated[float, Field(gt=-1, lt=1)] | None = None
        """The value of every pair that is not among `pairs`. Without it, they are the databank's."""

    equation: ClassVar[Equation]
    Tc: np.ndarray
    Pc: np.ndarray
    omega: np.ndarray
    ideal_gas: Property | None
    pairs: dict[tuple[str, str], Array]
    other_kij: dict[tuple[int, int], float]
    _last: tuple[Any, Any] = field(init=False, repr=False, default=(None, None))

    @classmethod
    def from_table(cls, table: Any, components: Components, enthalpy: bool, folder: pathlib.Path) -> Mixture:
        names = components.names
        Tc, Pc, omega = (np.array([components.constant(name, key) for name in names]) for key in CRITICAL)
        pairs = {pair.names: pair.kij for pair in table.pairs}
        return cls(
            components=components,
            has_enthalpy=enthalpy,
            single_eos=True,
            liquid_auxiliaries=1,
            Tc=Tc,
            Pc=Pc,
            omega=omega,
            ideal_gas=gas_enthalpies(components, "ideal-gas enthalpy") if enthalpy else None,
            constants=table.named_constants(),
            pairs=pairs,
            other_kij=interactions(components, table.kij, pairs),
        )

    def __post_init__(self) -> None:
        equation, index = self.equation, self.names.index
        self._b = equation.omega_b * self.Tc / self.Pc
        m = np.polyval(equation.slope[::-1], self.omega)
        size = self.Tc * np.sqrt(equation.omega_a / self.Pc)
        # s = hot / sqrt(T) - cold. Only the lightest gases reach the knee at a temperature in use.
        hot, cold = size * (1 + m), size * m / np.sqrt(self.Tc)
        self._fades = 1 + m * (1 - np.sqrt(TEMPERATURES[1] / self.Tc)) < _KNEE
        self._soave = np.array([hot, cold, _KNEE * size])
        self._kij = self.other_kij | {(index(i), index(j)): k for (i, j), k in self.pairs.items()}
        self._kij = {pair: k for pair, k in self._kij.items() if is_symbolic(k) or k}
        self._varied = any(map(is_symbolic, [*self._kij.values(), *self.constants.values()]))
        self._unlike = np.ones((len(self.names),) * 2)
        for (i, j), k in self._kij.items():
            self._unlike[i, j] = self._unlike[j, i] = np.nan if is_symbolic(k) else 1 - k

    def liquid(self, T: Array, P: Array, x: Array, auxiliary: Array | None = None) -> Phase:
        return self._phase(T, P, x, auxiliary, True)

    def vapor(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Phase:
        return self._phase(T, P, y, auxiliary, False)

    def vapor_volume(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Array:
        ln_free = self.vapor(T, P, y).auxiliary if auxiliary is None else auxiliary
        return R * T / P * exp(ln_free) + total(y * (R * self._b))

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        s = self._attractions(T)[0]
        return self._numeric(T, P, x, s, True)[0] - self._numeric(T, P, y, s, False)[0]

    def ln_k_estimate(self, T: Array, P: Array, x: Array) -> Array:
        """Wilson's estimate from the critical constants."""
        return np.log(self.Pc / P) + 5.373 * (1 + self.omega) * (1 - self.Tc / T) + np.zeros(np.shape(x))

    def is_real(self, T: Array, P: Array, z: Array, phase: str) -> np.ndarray:
        """Where the cubic has one root, it is either liquid or vapour, so x = y is never both."""
        s = self._attractions(T)[0]
        z, _, _, B, q = self._mixed(T, P, z, s)
        return self._is_real(z, s, self.equation.free_volume(B, q, phase == "liquid"), q, phase == "liquid")

    def in_contact(self, T: Array, P: Array, x: Array, y: Array) -> tuple[Phase, Phase, np.ndarray]:
        """Both in one pass, since arrays this small cost by their number."""
        given, (s, slope) = np.array([x, y]), self._attractions(T)
        z, b, pull, B, q = self._mixed(T, P, given, s)
        is_liquid = np.array([True, False]).reshape(-1, *[1] * np.ndim(x))
        w = self.equation.free_volume(B, q, is_liquid)
        ln_free = np.log(B * w)
        ln_phi, residual, excess, weights = self._fugacities(s, b, pull, B, q, ln_free, False)
        heat = self._enthalpy(T, given, slope, excess, weights)
        liquid, vapor = (
            Phase(ln_phi[k], None if heat is None else heat[k], auxiliary, residual[k])
            for k, auxiliary in enumerate((np.log(w[0]), ln_free[1]))
        )
        return liquid, vapor, np.logical_and(*self._is_real(z, s, w, q, is_liquid[..., 0]))

    def _is_real(self, z: Array, s: Array, w: Array, q: Array, is_liquid: Array) -> np.ndarray:
        dense, is_near = self.equation.is_dense(w[..., 0], np.broadcast_to(q, w.shape)[..., 0])
        if is_near.any():
            dense = np.array(dense)
            s, z = (np.broadcast_to(array, (*dense.shape, len(self.names)))[is_near] for array in (s, z))
            density = np.maximum(z, SMALLEST_FRACTION) / ((1 + w[is_near]) * total(z * self._b))
            a = s[:, :, None] * s[:, None, :] * self._unlike
            stiffening = self.equation.stiffening(density, self._b, a)
            dense[is_near] = np.where(np.isnan(stiffening), dense[is_near], stiffening > 0)
        real: np.ndarray = (dense == is_liquid) & np.isfinite(w[..., 0])
        return real

    def _phase(self, T: Array, P: Array, z: Array, auxiliary: Array | None, liquid: bool) -> Phase:
        if self._varied or any(map(is_symbolic, (T, P, z))):
            assert auxiliary is not None
            return self._symbolic(T, P, z, auxiliary, liquid)
        s, slope = self._attractions(T)
        ln_phi, auxiliary, residual, excess, weights = self._numeric(T, P, z, s, liquid, auxiliary)
        return Phase(ln_phi, self._enthalpy(T, z, slope, excess, weights), auxiliary, residual)

    def _enthalpy(self, T: Array, z: Array, slope: Array, excess: Array, weights: Array) -> Array | None:
        if not self.ideal_gas:
            return None
        ideal = total(z * self.ideal_gas(T, 0.0, self.constants))
        return ideal + R * T * (excess + total(z * slope * weights) / total(z))

    def _attractions(self, T: Array) -> tuple[np.ndarray, np.ndarray]:
        """s and T ds/dT, on floats."""
        hot, cold, knee = self._soave
        t = 1 / np.sqrt(T)
        if self._fades.any():
            return _faded(hot * t, cold, knee * t, self._fades)
        return hot * t - cold, -0.5 * hot * t

    def _state(self, B: Array, q: Array, auxiliary: Array, liquid: bool) -> tuple[Array, Array, Array, Array]:
        """ln(Z - B), Z - 1, the integral of the attraction over the density, and the residual."""
        d1, d2 = self.equation.d1, self.equation.d2
        if liquid:
            w = exp(auxiliary)
            free, ln_free = B * w, log(B) + auxiliary
        else:
            free, ln_free = exp(auxiliary), auxiliary
            w = free / B
        first, second = w + (1 + d1), w + (1 + d2)
        # As a logarithm the residual is concave about the liquid's root and convex about the vapour's.
        residual = log(free + q * w / (first * second))
        integral = log(first / second)
        return ln_free, free + B - 1, integral if d1 - d2 == 1 else integral / (d1 - d2), residual

    def _numeric(
        self, T: Array, P: Array, z: Array, s: Array, liquid: bool, auxiliary: Array | None = None
    ) -> tuple[np.ndarray, ...]:
        """ln phi, the auxiliary unknown, its residual, Z - 1, and the factor of each s in ln phi."""
        z, b, pull, B, q = self._mixed(T, P, z, s)
        if auxiliary is None:
            w = self.equation.free_volume(B, q, liquid)
            auxiliary = np.log(w if liquid else B * w)
        ln_phi, *rest = self._fugacities(s, b, pull, B, q, auxiliary, liquid)
        return ln_phi, auxiliary, *rest

    def _mixed(self, T: Array, P: Array, z: Array, s: Array) -> tuple[np.ndarray, ...]:
        """z as fractions, the mixture's b, its pull on each component, B and q."""
        z = z / total(z)
        b, zs = total(z * self._b), z * s
        pull = zs @ self._unlike if self._kij else total(zs)
        return z, b, pull, b * P / T, total(zs * pull) / b

    def _fugacities(
        self, s: Array, b: Array, pull: Array, B: Array, q: Array, auxiliary: Array, liquid: bool
    ) -> tuple[np.ndarray, ...]:
        ln_free, excess, integral, residual = self._state(B, q, auxiliary, liquid)
        weights = 2 * integral / b * pull
        return (excess + q * integral) / b * self._b - weights * s - ln_free, residual, excess, weights

    def _symbolic(self, T: Array, P: Array, z: Array, auxiliary: Array, liquid: bool) -> Phase:
        """As `_numeric`, on lists, with every shared term built once."""
        s, slope, ideal = self._temperature_terms(T)
        T, P, z, b = _item(T), _item(P), z.tolist(), self._b.tolist()
        amount, covolume = sum(z), _inner(z, b)
        zs = [zi * si for zi, si in zip(z, s, strict=True)]
        mean = sum(zs)
        unlike: dict[int, Array] = {}
        for pair, k in self._kij.items():
            for i, j in (pair, pair[::-1]):
                unlike[i] = unlike[i] + k * zs[j] if i in unlike else k * zs[j]
        a = mean * mean - sum(zs[i] * term for i, term in unlike.items())
        b_mean, q = covolume / amount, a / (covolume * amount)
        ln_free, excess, integral, residual = self._state(b_mean * P / T, q, auxiliary[0], liquid)
        size, weight = (excess + q * integral) / b_mean, 2 * integral / covolume
        common = weight * mean
        weights = [common - weight * unlike[i] if i in unlike else common for i in range(len(z))]
        ln_phi = symbols(*(bi * size - wi * si - ln_free for bi, wi, si in zip(b, weights, s, strict=True)))
        enthalpy = None
        if ideal is not None:
            change = common * _inner(z, slope)
            if unlike:
                change = change - weight * sum(z[i] * slope[i] * term for i, term in unlike.items())
            enthalpy = symbols(_inner(z, ideal) + R * T * (excess + change / amount))
        return Phase(ln_phi, enthalpy, auxiliary, symbols(residual))

    def _temperature_terms(self, T: Array) -> tuple[list[Array], list[Array], list[Array] | None]:
        """s, T ds/dT and the ideal gas's enthalpies. A tray's vapour reuses those of its liquid."""
        last, terms = self._last
        if last is not T or not is_symbolic(T):
            t = 1 / sqrt(_item(T))
            both = [
                _faded(hot * t, cold, knee * t, None) if fades else (hot * t - cold, -0.5 * hot * t)
                for (hot, cold, knee), fades in zip(self._soave.T.tolist(), self._fades, strict=True)
            ]
            ideal = self.ideal_gas(T, 0.0, self.constants).tolist() if self.ideal_gas else None
            terms = [s for s, _ in both], [slope for _, slope in both], ideal
        # Dropped once used, so that the mixture does not keep a Pyomo model alive.
        self._last = (None, None) if last is T else (T, terms)
        return terms

    def critical_pressures(self) -> dict[str, float]:
        return dict(zip(self.names, self.Pc.tolist(), strict=True))

    def parameters(self) -> dict[tuple[str, ...], float]:
        return super().parameters() | {("pairs", *pair, "kij"): k for pair, k in self.pairs.items()}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        pairs = {pair: scalar(values.get(("pairs", *pair, "kij"), k)) for pair, k in self.pairs.items()}
        return replace(
            super().with_parameters(values),
            pairs={pair: k if is_symbolic(k) else checked_kij(_key(pair), k) for pair, k in pairs.items()},
        )

    def range_warnings(self, T: Array, P: Array, x: Array, places: Sequence[str]) -> list[str]:
        return self.ideal_gas.range_warnings(self.names, T, x, places) if self.ideal_gas else []

    def second_liquid(self, T: Array, P: Array, x: Array) -> Second | None:
        x = np.maximum(x, SMALLEST_FRACTION)
        return self._second_liquid(T, P, x / total(x))

    def _second_liquid(self, T: np.ndarray, P: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Michelsen's test from the pure liquids: the least tangent-plane distance, and its composition."""
        s = self._attractions(T)[0]
        plane = np.log(x) + self._numeric(T, P, x, s, True)[0]
        pure = self._numeric(T, P, np.eye(len(self.names))[:, None, :], s, True)[0]
        likeliest = np.argsort(np.einsum("imi->im", pure) - plane.T, axis=0)[:4]
        ln_phi = np.take_along_axis(pure, likeliest[:, :, None], axis=0)
        for _ in range(8):
            trial = np.exp(np.clip(plane - ln_phi, -300, 300))
            trial /= total(trial)
            if np.abs(trial - x).max() < _SAME_LIQUID:
                return np.zeros(len(x)), x
            ln_phi = self._numeric(T, P, trial, s, True)[0]
        distance = total(trial * (np.log(trial) + ln_phi - plane))[..., 0]
        distance *= self.is_real(T, P, trial, "liquid") & self.is_real(T, P, x, "liquid")
        return distance.min(axis=0), trial[distance.argmin(axis=0), np.arange(len(x))]


@register
class Srk(Cubic):
    """Soave's form of Redlich and Kwong's equation.

    >>> thermo = {"model": "srk", "components": ["propane", "n-butane", "n-pentane"]}
    """

    kind = "srk"
    equation = EQUATIONS["srk"]


@register
class PengRobinson(Cubic):
    """Peng and Robinson's equation.

    >>> pairs = [{"components": ["CO2", "n-pentane"], "kij": 0.12}]
    >>> thermo = {"model": "pr", "components": ["CO2", "n-butane", "n-pentane"], "pairs": pairs}
    """

    kind = "pr"
    equation = EQUATIONS["pr"]


def _faded(hot: Array, cold: Array, knee: Array, fades: Array | None) -> tuple[Array, Array]:
    """s = hot - cold, continued below `knee` by a hyperbola of the same slope, and T ds/dT."""
    s = hot - cold
    short = positive(knee - s) if fades is None else positive(knee - s) * fades
    share = short / (short + knee)
    s = s + short * share
    return s, -0.5 * (s + cold * (1 - share) ** 2)


def _inner(a: Sequence[Array], b: Sequence[Array]) -> Array:
    return sum(first * second for first, second in zip(a, b, strict=True))


def _item(a: Array) -> Array:
    return a.item() if isinstance(a, np.ndarray | np.number) else a


def _key(pair: tuple[str, str]) -> str:
    return f"thermo.pairs: the kij of {pair[0]} and {pair[1]}"
