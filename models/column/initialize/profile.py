"""A column's profile on floats, by sweeps of the tridiagonal component balances."""

from dataclasses import dataclass, field

import numpy as np

from traywise.models.column.config import ColumnConfig
from traywise.models.core.maths import total
from traywise.models.thermo.flash import SMALLEST_FRACTION, TEMPERATURES
from traywise.models.thermo.mixture import Mixture

LEAST_FLOW = 1e-3
"""No start flow is less than this share of the largest."""


@dataclass
class Profile:
    """The estimate of a column. Arrays have a row for each stage. `ratios` are the column's default specs."""

    config: ColumnConfig
    mixture: Mixture
    P: np.ndarray
    fed: np.ndarray
    vapor_fed: np.ndarray
    heat_fed: np.ndarray
    """The feeds' enthalpy and any given duty, in W."""
    efficiency: np.ndarray
    gas: np.ndarray
    """Composition of the vapour below the last stage."""
    ratios: dict[str, float] = field(default_factory=dict)
    T: np.ndarray = field(init=False)
    x: np.ndarray = field(init=False)
    y: np.ndarray = field(init=False)
    L: np.ndarray = field(init=False)
    V: np.ndarray = field(init=False)
    top: float = field(init=False)

    def draws(self, phase: str) -> np.ndarray:
        """Each stage's side draws, as a multiple of the flow that goes on."""
        ratios = np.zeros(len(self.P))
        for name, (tray, drawn) in self.config.side_draws.items():
            ratios[self.config.stage(tray)] += self.ratios[f"draw_ratio.{name}"] * (drawn == phase)
        return ratios

    @property
    def vented(self) -> float:
        """The share of `top`, which is all that the top gives off, that is vapour."""
        return self.ratios["vent_fraction"] if self.config.vent else float(self.config.condenser != "total")

    def outflows(self) -> tuple[np.ndarray, np.ndarray]:
        """Liquid and vapour that leave each stage, draws included."""
        liquid = self.L * (1 + self.draws("liquid"))
        liquid[0] += self.top * (1 - self.vented)
        return liquid, self.V * (1 + self.draws("vapor"))

    def enthalpies(self) -> tuple[np.ndarray, np.ndarray]:
        liquid, vapor, _ = self.mixture.in_contact(self.T, self.P, self.x, self.y)
        assert liquid.enthalpy is not None and vapor.enthalpy is not None
        return liquid.enthalpy[:, 0], vapor.enthalpy[:, 0]

    def balance_flows(self, energy: bool) -> bool:
        """L and V by energy balances or constant molar overflow. False if any had to be kept positive."""
        config, count = self.config, len(self.P)
        h, H = self.enthalpies() if energy else (np.zeros(count), np.ones(count))
        heat = self.heat_fed if energy else self.vapor_fed
        U, W, F = self.draws("liquid"), self.draws("vapor"), self.fed.sum(axis=1)
        # Every flow is linear in the top product's, so march down with it at zero and at one.
        top, rows = np.array([0.0, 1.0]), np.array([h, H, heat, U, W, F]).tolist()
        L, V = np.transpose(
            [self._march(flow, 0.1 * float((H - h).mean()), *rows) for flow in (0.0, 1.0)], (1, 2, 0)
        )
        if not config.has_reboiler:
            miss = V[count]
        elif config.has_condenser:
            miss = top - self.ratios["top_share"] * (top + L[count - 1])
        else:
            miss = V[count - 1] - self.ratios["boilup_ratio"] * L[count - 1]
        D = miss[0] / (miss[0] - miss[1])
        L, V = (flows[:count] @ [1 - D, D] for flows in (L, V))
        least = LEAST_FLOW * min(F.sum(), max(V.max(), LEAST_FLOW * F.sum()))
        skip = int(config.has_condenser)
        self.L, self.V, self.top = np.maximum(L, least), np.maximum(V, least), max(D, 1e-3 * least)
        if config.has_condenser:
            self.V[0] = self.top * self.vented
        if config.has_reboiler:
            self.L[-1] = max(L[-1], 1e-3 * least)
        return bool(V[skip:].min() > least and L[skip:-1].min(initial=np.inf) > least)

    def _march(
        self, top: float, least_latent: float, *by_stage: list[float]
    ) -> tuple[list[float], list[float]]:
        """L and V from the top down, each with one more place for what lies beyond the ends."""
        (h, H, heat, U, W, F), config, count = by_stage, self.config, len(self.P)
        L, V = [0.0] * (count + 1), [top] + [0.0] * count
        if config.has_condenser:
            L[0] = float(self.ratios["reflux_ratio"]) * top
            V[0], V[1] = top * float(self.vented), L[0] + top - F[0]
        for j in range(config.has_condenser, count):
            if j < count - 1 or not config.has_reboiler:
                gained = (
                    V[j] * (1 + W[j]) * (H[j] - h[j]) - L[j - 1] * (h[j - 1] - h[j]) - heat[j] + F[j] * h[j]
                )
                V[j + 1] = gained / (max(H[min(j + 1, count - 1)] - h[j], least_latent) or np.nan)
            L[j] = (L[j - 1] + V[j + 1] + F[j] - V[j] * (1 + W[j])) / (1 + U[j])
        return L, V

    def balance_components(self, K: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x and y, not normalised. The elimination subtracts nothing, so traces keep their digits."""
        liquid_out, vapor_out = self.outflows()
        L, V = self.L.tolist(), [*self.V.tolist(), 0.0]
        drawn_liquid, drawn_vapor = (liquid_out - self.L).tolist(), [*(vapor_out - self.V).tolist(), 0.0]
        EK, bypass = self.efficiency * K, 1 - self.efficiency
        lost, carried = vapor_out[0] + 0 * K[0], 0.0
        source, slope = np.empty_like(K), np.empty_like(K)
        is_ideal = not bypass.any()
        for j in range(len(K)):
            leak = lost * EK[j] + drawn_liquid[j] if drawn_liquid[j] else lost * EK[j]
            passing = 0.0 if is_ideal else lost * bypass[j]
            share = 1 / (L[j] + leak)
            source[j], slope[j] = (carried + self.fed[j]) * share, (V[j + 1] - passing) * share
            carried, lost = L[j] * source[j], drawn_vapor[j + 1] + (V[j + 1] * leak + L[j] * passing) * share
        below = np.tile(self.gas, (len(K) + 1, 1))
        fresh, through = EK * source, EK * slope + bypass
        for j in reversed(range(len(K))):
            below[j] = fresh[j] + through[j] * below[j + 1]
        x, y = source + slope * below[1:], below[:-1]
        return np.maximum(x, SMALLEST_FRACTION), np.maximum(y, SMALLEST_FRACTION)

    def sum_rates_sweep(self, K: np.ndarray) -> float:
        """For wide-boiling mixtures: the summations correct the flows. Returns the size of the change."""
        x, y = self.balance_components(K)
        self.x, self.y = x / total(x), y / total(y)
        least = LEAST_FLOW**2 * self.fed.sum()
        self.L, self.V = np.maximum(self.L * x.sum(axis=1), least), np.maximum(self.V * y.sum(axis=1), least)
        self.top = self.V[0]
        return float(np.abs(np.log(np.hstack([total(x), total(y)]))).max())

    def bubble_point_sweep(self, K: np.ndarray) -> float:
        """The summations correct the temperatures. Returns the size of the change."""
        x, y = self.balance_components(K)
        if self.config.has_reboiler and self.config.has_condenser:
            x = x * self._theta_correction(x, y)
        self.x = np.maximum(x / total(x), SMALLEST_FRACTION)
        excess = total(K * self.x)
        self.y = K * self.x / excess
        if (self.efficiency != 1).any():
            below = self.gas
            for j in reversed(range(len(K))):
                below = self.efficiency[j] * self.y[j] + (1 - self.efficiency[j]) * below
                self.y[j] = below = np.maximum(below, SMALLEST_FRACTION) / below.sum()
        estimate = self.mixture.ln_k_estimate
        slope = total(self.y * (estimate(self.T + 1, self.P, self.x) - estimate(self.T, self.P, self.x)))
        step = np.clip(-np.log(excess) / np.maximum(slope, 5e-3), -0.06 * self.T, 0.06 * self.T)
        self.T = np.clip(self.T + step, *TEMPERATURES)
        return float(np.abs(np.log(excess)).max())

    def _theta_correction(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Holland's factors, which shift every component's split alike until the bottoms flow is right."""
        bottoms = self.L[-1] * x[-1]
        liquid_out, vapor_out = self.outflows()
        others = (liquid_out - self.L) @ x + (vapor_out - self.V) @ y + self.V[0] * y[0]
        fed, odds = bottoms + others, np.log(bottoms / others)
        shift = 0.0
        for _ in range(30):
            down = 1 / (1 + np.exp(-np.clip(odds + shift, -200, 200)))
            error = fed @ down - self.L[-1]
            if abs(error) < 1e-9 * self.L[-1]:
                break
            shift -= np.clip(error / (fed @ (down * (1 - down)) + 1e-300), -2, 2)
        return fed / (others + bottoms * np.exp(shift))
