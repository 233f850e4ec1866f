"""Fit the amine constants of `model = "amine"` to measured pressures, and report the errors.

    python benchmarks/fit_amine.py FOLDER

FOLDER holds mea_co2.csv and mea_h2s.csv, with the columns source, mea_mass_fraction, temperature_K, loading,
and p_co2_kPa or p_h2s_kPa. The `Fit` that is printed belongs in models/thermo/amine_species.py.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from traywise.models.thermo.build import build_mixture, read_thermo
from traywise.models.thermo.electrolyte.species import FITTED, Equilibria, Fit

START = (20.9, 5.85, -27.5, 4.3, 0.0)
"""About Kent and Eisenberg's own constants at 333 K."""
SCATTER = 0.2
"""In ln P, between laboratories. Larger misses count linearly, so that a stray point cannot pull far."""
OUTSIDE_WEIGHT = 0.5
"""Of a CO2 point outside the window in which plants work."""

MIXTURE = build_mixture(
    read_thermo({"model": "amine", "components": ["MEA", "water", "CO2", "H2S"]}),
    enthalpy=False,
    folder=Path(),
)


def read(folder: Path) -> pd.DataFrame:
    tables = []
    for gas in ("CO2", "H2S"):
        table = pd.read_csv(folder / f"mea_{gas.lower()}.csv")
        tables.append(table.assign(gas=gas, pressure=1e3 * table[f"p_{gas.lower()}_kPa"]))
    data = pd.concat(tables, ignore_index=True)
    data["window"] = (
        (data.gas == "CO2")
        & (data.mea_mass_fraction == 0.3)
        & data.loading.between(0.15, 0.52)
        & data.temperature_K.between(313, 393.2)
    )
    return data


def ln_ratios(fit: Fit | None, data: pd.DataFrame) -> np.ndarray:
    """ln of the model's pressure over the measured one."""
    masses, is_co2 = MIXTURE.molar_masses(), (data.gas == "CO2").to_numpy()
    amine, water = data.mea_mass_fraction / masses[0], (1 - data.mea_mass_fraction) / masses[1]
    x = np.column_stack([amine, water, amine * data.loading * is_co2, amine * data.loading * ~is_co2])
    x /= x.sum(axis=1, keepdims=True)
    T, P = data[["temperature_K"]].to_numpy(), data[["pressure"]].to_numpy()
    y = x * np.exp(replace(MIXTURE, equilibria=Equilibria(fit)).ln_k(T, P, x, x))
    return np.log(np.where(is_co2, y[:, 2], y[:, 3]))


def fit_to(data: pd.DataFrame) -> Fit:
    def as_fit(p: np.ndarray) -> Fit:
        a, b, c, d, salt = p.tolist()
        return Fit((a, b), (c, d), salt)

    weights = np.where(data.window | (data.gas == "H2S"), 1.0, OUTSIDE_WEIGHT)
    found = least_squares(
        lambda p: weights * ln_ratios(as_fit(p), data), START, loss="soft_l1", f_scale=SCATTER
    )
    return as_fit(found.x.round(4))


def error(fit: Fit | None, data: pd.DataFrame) -> str:
    """The mean absolute relative error in pressure."""
    return f"{100 * np.abs(np.expm1(ln_ratios(fit, data))).mean():.1f} %" if len(data) else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the amine model's constants to measured pressures.")
    parser.add_argument("folder", type=Path, help="holds mea_co2.csv and mea_h2s.csv")
    folder = parser.parse_args().folder
    try:
        data = read(folder)
    except OSError as problem:
        parser.error(str(problem))
    fit, co2 = fit_to(data), data[data.gas == "CO2"]
    print(fit, "(as shipped)" if fit == FITTED else "(not as shipped)")
    sets = {"CO2, window": data[data.window], "CO2, all": co2, "H2S": data[data.gas == "H2S"]}
    sets |= {f"CO2, {100 * w:.0f} wt %": rows for w, rows in co2.groupby("mea_mass_fraction")}
    print("\n| data | points | Kent and Eisenberg | refitted |")
    for name, rows in sets.items():
        print(f"| {name} | {len(rows)} | {error(None, rows)} | {error(fit, rows)} |")
    print("\n| laboratory | points in the window | fitted | left out | all its points | fitted | left out |")
    for source, rows in co2.groupby("source"):
        blind = fit_to(data[data.source != source])
        cells = (f"{len(r)} | {error(fit, r)} | {error(blind, r)}" for r in (rows[rows.window], rows))
        print(f"| {source} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
