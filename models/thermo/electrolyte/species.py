"""What CO2 and H2S become in aqueous MEA: Kent and Eisenberg's ideal solution of ions, in mol/L.

Everything is a logarithm, or a share of its component, so that a trace is as exact as the bulk.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from traywise.models.core.maths import Array, exp, horner, is_symbolic, log
from traywise.models.thermo.pure.correlations import R

KENT_EISENBERG: dict[str, Sequence[float]] = {
    "K1": (-3.3636, -5851.11),  # [H+][MEA] / [MEAH+]
    "K2": (6.69425, -3090.83),  # [MEA][HCO3-] / [MEACOO-]
    "K3": (-241.818, 298253, -1.48528e8, 3.32648e10, -2.82394e12),  # [H+][HCO3-] / [CO2]
    "K4": (39.5554, -98790, 5.68827e7, -1.46451e10, 1.36145e12),  # [H+][OH-]
    "K5": (-294.74, 364385, -1.84157e8, 4.15792e10, -3.54291e12),  # [H+][CO3--] / [HCO3-]
    "K6": (-304.689, 387211, -1.94755e8, 4.38117e10, -3.73188e12),  # [H+][HS-] / [H2S]
    "CO2": (22.2819, -13830.6, 6.91346e6, -1.55895e9, 1.20037e11),  # P / [CO2], mmHg L/mol
    "H2S": (104.518, -136808, 7.37744e7, -1.74722e10, 1.52162e12),  # P / [H2S], mmHg L/mol
}
"""ln K = A + B/T + C/T**2 + D/T**3 + E/T**4, from Hydrocarbon Processing 55(2), 87 (1976)."""

STRAIGHTENED = (298.15, 413.15)
"""K. Each ln K is replaced by the straight line in 1/T that fits it best over this range."""

_LN_MMHG = float(np.log(101325 / 760))
_LN_2 = float(np.log(2))


class Constants(NamedTuple):
    """ln K, or the heat, of forming each species from H+, water, free MEA and gas at 1 Pa."""

    protonated: Array
    hydroxide: Array
    co2: Array
    bicarbonate: Array
    carbonate: Array
    carbamate: Array
    h2s: Array
    bisulfide: Array


@dataclass(frozen=True)
class Fit:
    """The constants that belong to the amine."""

    protonated: tuple[float, float]
    """-ln K1, as a polynomial in 1000/T - 3."""
    carbamate: tuple[float, float]
    """ln([H+][MEACOO-] / ([MEA] P/Pa)), likewise, which stands for K2."""
    salt: float
    """What -ln K1 gains for each mol/L of salt."""


FITTED = Fit(protonated=(20.4579, 5.9801), carbamate=(-27.4669, 5.1756), salt=0.5866)
"""From benchmarks/fit_amine.py."""


class Equilibria:
    """The constants against temperature. Without a `fit`, they are Kent and Eisenberg's own."""

    def __init__(self, fit: Fit | None = FITTED) -> None:
        # In 1000/T - 3 the terms no longer cancel.
        k = {key: Polynomial(terms)(Polynomial([3e-3, 1e-3])) for key, terms in KENT_EISENBERG.items()}
        if fit:
            # The quartics wave: their slopes would have H2S take up heat as it dissolves at 280 K.
            tau = 1000 / np.linspace(*STRAIGHTENED, 24) - 3
            k = {key: Polynomial.fit(tau, quartic(tau), 1).convert() for key, quartic in k.items()}
        co2, h2s = -k["CO2"] - _LN_MMHG, -k["H2S"] - _LN_MMHG
        polynomials = Constants(
            protonated=Polynomial(fit.protonated) if fit else -k["K1"],
            hydroxide=k["K4"],
            co2=co2,
            bicarbonate=co2 + k["K3"],
            carbonate=co2 + k["K3"] + k["K5"],
            carbamate=Polynomial(fit.carbamate) if fit else co2 + k["K3"] - k["K2"],
            h2s=h2s,
            bisulfide=h2s + k["K6"],
        )
        self._salt = fit.salt if fit else 0.0
        self._values = [p.coef.tolist() for p in polynomials]
        self._heats = [(-1000 * R * p.deriv()).coef.tolist() for p in polynomials]

    def ln_k(self, T: Array, salt: Array) -> Constants:
        tau = 1000 / T - 3
        protonated, *others = (horner(terms, tau) for terms in self._values)
        return Constants(protonated + self._salt * salt, *others)

    def heats(self, T: Array) -> Constants:
        """J/mol, by van 't Hoff's equation."""
        tau = 1000 / T - 3
        return Constants(*(horner(terms, tau) for terms in self._heats))


def ln_sum(*terms: Array) -> Array:
    """The logarithm of a sum, from those of its terms."""
    if any(map(is_symbolic, terms)):
        return log(sum(map(exp, terms)))
    return reduce(np.logaddexp, terms)


class Species:
    """The solution at a given ln [H+] and a given ln of the share of the MEA that is free.

    `amine`, `co2` and `h2s` are the logarithms of the total molarities, and None for a gas that is absent.
    """

    def __init__(
        self, k: Constants, amine: Array, co2: Array | None, h2s: Array | None, proton: Array, free: Array
    ) -> None:
        self.ln_henry: dict[str, Array] = {}
        """ln of a gas's pressure in Pa over its total molarity."""
        self.ln_molarity = {"protonated": amine + free + k.protonated + proton}
        self.ln_molarity["hydroxide"] = k.hydroxide - proton
        forms_of_amine = [0.0, k.protonated + proton]
        if co2 is not None:
            forms = {
                "co2": k.co2,
                "bicarbonate": k.bicarbonate - proton,
                "carbonate": k.carbonate - 2 * proton,
                "carbamate": k.carbamate - proton + amine + free,
            }
            pressure = self._dissolve("CO2", co2, forms)
            forms_of_amine.append(k.carbamate - proton + pressure)
        if h2s is not None:
            self._dissolve("H2S", h2s, {"h2s": k.h2s, "bisulfide": k.bisulfide - proton})
        ln = self.ln_molarity
        anions = [ln[name] for name in ("hydroxide", "bicarbonate", "carbamate", "bisulfide") if name in ln]
        if co2 is not None:
            anions.append(ln["carbonate"] + _LN_2)
        self.residuals = [ln_sum(proton, ln["protonated"]) - ln_sum(*anions), free + ln_sum(*forms_of_amine)]
        """The balances of charge and of amine."""

    def _dissolve(self, gas: str, total: Array, forms: dict[str, Array]) -> Array:
        """Share a gas among its forms, given as ln of molarity over pressure. Returns ln of its pressure."""
        self.ln_henry[gas] = -ln_sum(*forms.values())
        pressure = total + self.ln_henry[gas]
        self.ln_molarity.update({name: pressure + form for name, form in forms.items()})
        return pressure


def speciate(k: Constants, amine: Array, co2: Array | None, h2s: Array | None) -> tuple[Array, Array]:
    """The `proton` and `free` that close the balances of `Species`, on floats.

    Newton's method on the charge balance, which rises with ln [H+], kept within a bracket.
    """
    co2, h2s = (amine - 1000 if gas is None else gas for gas in (co2, h2s))
    balance = _ChargeBalance(k, amine, co2, h2s)
    # No ion reaches e**7 mol/L.
    low, high = k.hydroxide - 7 + 0 * amine, 7 + 0 * (amine + k.hydroxide)
    proton = np.clip(balance.estimate(), low, high)
    for iteration in range(200):
        excess, slope, free, d_free = balance(proton)
        step = -excess / np.maximum(slope, 1e-100)
        close = np.abs(step) < 3e-8
        going = ~close & (np.abs(excess) > 1e-14 + 2e-15 * np.abs(proton))
        if not going.any():
            break
        low, high = np.where(excess < 0, proton, low), np.where(excess > 0, proton, high)
        newton = proton + step
        trusted = (low < newton) & (newton < high) & (iteration < 8 or iteration % 2 == 1)
        proton = np.where(going, np.where(trusted, newton, 0.5 * (low + high)), proton)
    # The last step leaves an error of its own square, so it needs no check.
    step = np.where(close, step, 0.0)
    return proton + step, free + step * d_free


class _ChargeBalance:
    """A function of ln [H+] alone, since the amine and carbon balances then leave a quadratic."""

    def __init__(self, k: Constants, amine: Array, co2: Array, h2s: Array) -> None:
        self.k, self.amine, self.co2, self.h2s = k, amine, co2, h2s
        self.A, self.C = np.exp(amine), np.exp(co2)
        self.gap, self.least = np.abs(self.A - self.C), np.minimum(self.A, self.C)
        self.amine_is_least = self.A < self.C

    def estimate(self) -> Array:
        """The amine's buffer, between the limits of an unloaded solvent and of water."""
        k, acid = self.k, np.logaddexp(self.co2, self.h2s)
        free = np.log(np.maximum(self.A - self.C - np.exp(acid), 0.04 * self.A))
        unloaded = 0.5 * (k.hydroxide - np.logaddexp(0, self.amine + k.protonated))
        water = ln_sum(k.hydroxide, self.co2 + k.bicarbonate - k.co2, self.h2s + k.bisulfide - k.h2s)
        return np.clip(acid - free - k.protonated, unloaded, 0.5 * water)

    def __call__(self, proton: Array) -> tuple[Array, Array, Array, Array]:
        """ln(cations / anions) and ln of the share of the MEA that is free, each with its slope."""
        k = self.k
        protonated, bicarbonate = k.protonated + proton, k.bicarbonate - proton
        carbonate, bisulfide = k.carbonate - 2 * proton, k.bisulfide - proton
        amines, sulfides = np.logaddexp(0, protonated), np.logaddexp(k.h2s, bisulfide)
        carbonates = np.logaddexp(k.co2, np.logaddexp(bicarbonate, carbonate))

        # carbamate = binding * (MEA - carbamate) * (CO2 - carbamate)
        ln_binding = k.carbamate - proton - amines - carbonates
        binding = np.exp(ln_binding)
        b, scarce = 1 + binding * self.gap, binding * self.least
        of_most = 2 * scarce / (b + np.hypot(b, 2 * np.sqrt(scarce)))
        of_least = binding * self.gap + of_most
        # The carbamate over the rest of the amine, and over the rest of the CO2.
        by_amine = np.where(self.amine_is_least, of_least, of_most)
        by_co2 = np.where(self.amine_is_least, of_most, of_least)
        other_amine, other_co2 = -np.log1p(by_amine), self.co2 - np.log1p(by_co2)

        free = other_amine - amines
        ammonium = self.amine + free + protonated
        bicarbonate, carbonate = bicarbonate - carbonates, carbonate - carbonates + _LN_2
        ions = np.array(
            [
                k.hydroxide - proton,
                other_co2 + bicarbonate,
                other_co2 + carbonate,
                ln_binding + self.amine + other_amine + other_co2,
                self.h2s + bisulfide - sulfides,
            ]
        )
        cations, anions = np.logaddexp(proton, ammonium), np.logaddexp.reduce(ions)

        charge, unprotonated = np.exp(bicarbonate) + np.exp(carbonate), np.exp(-amines)
        d_carbamate = (charge + unprotonated - 2) / (1 + by_amine + by_co2)
        d_pressure = charge - by_co2 * d_carbamate
        share = np.exp(ions - anions)
        d_free = unprotonated - by_amine * d_carbamate - 1
        d_cations = 1 + np.exp(ammonium - cations) * d_free
        d_anions = (
            share[1] * (d_pressure - 1)
            + share[2] * (d_pressure - 2)
            + share[3] * d_carbamate
            - share[4] * np.exp(k.h2s - sulfides)
            - share[0]
        )
        return cations - anions, d_cations - d_anions, free, d_free
