"""The solvents of `model = "electrolyte"` against measured pressures, and the fit of their constants.

    python benchmarks/fit_solvents.py FOLDER [--refit MEA]

FOLDER holds mea_co2.csv and mea_h2s.csv, and the other tables in solvents/. The errors of the shipped
constants come through a flash in the public interface. `--refit` prints one solvent's, fitted anew.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from traywise import Flowsheet
from traywise.models.thermo.build import build_mixture, read_thermo
from traywise.models.thermo.flash import SMALLEST_FRACTION
from traywise.models.thermo.vapor import IdealGas

SCATTER = 0.2
"""In ln p, between laboratories. Larger misses count linearly, so that a stray point cannot pull far."""
PULL = {"shift": 0.3, "beta": 3.0}
"""Each constant times this counts as one more miss, which keeps it small where the data do not settle it."""
OUTSIDE_WEIGHT = 0.35
"""Of a point of CO2 in MEA outside the window in which plants work."""
GRAMS = {"MEA": 61.083, "DEA": 105.136, "MDEA": 119.163, "PZ": 86.136, "AMP": 89.136}
WATER = 55.508
"""mol in a kg."""
SOLVENTS = {
    "MEA": ["mea_co2", "mea_h2s"],
    "MDEA": ["solvents/mdea_co2", "solvents/mdea_h2s"],
    "DEA": ["solvents/dea_co2", "solvents/dea_h2s"],
    "PZ": ["solvents/pz_co2"],
    "MDEA + PZ": ["solvents/mdea_pz_co2"],
    "AMP": ["solvents/amp_co2"],
    "NH3": ["solvents/sour_water"],
}


def read(folder: Path, solvent: str) -> pd.DataFrame:
    """A row for each partial pressure up to 2 MPa that is not flagged.

    Amounts are in mol for a kg of water.
    """
    parts = []
    for name in SOLVENTS[solvent]:
        table = pd.read_csv(folder / f"{name}.csv")
        if "flag" in table:
            table = table[~table.flag.astype(str).str.contains("low_loading|outlier|probably_333K")]
        for gas in (gas for gas in ("CO2", "H2S", "NH3") if f"p_{gas.lower()}_kPa" in table):
            rows = pd.DataFrame(
                {"source": table.source, "gas": gas, "T": table.temperature_K, "water": WATER}
            )
            rows["p"], rows["weight"] = 1e3 * table[f"p_{gas.lower()}_kPa"], 1.0
            if solvent == "NH3":
                for solute in ("NH3", "CO2", "H2S"):
                    rows[solute] = table[f"{solute.lower()}_mol_per_kg_water"]
                # These two found each pressure by difference, which is too coarse for small ones.
                rows = rows[(rows.p >= 2e3) | ~rows.source.str.contains("Rumpf|Kurz")]
            else:
                shares = {amine: table[f"{amine.lower()}_mass_fraction"] for amine in solvent.split(" + ")}
                for amine, share in shares.items():
                    rows[amine] = 1e3 * share / GRAMS[amine] / (1 - sum(shares.values()))
                rows[gas] = table.loading * rows[list(shares)].sum(axis=1)
            if name == "mea_co2":
                window = table.loading.between(0.15, 0.52) & table.temperature_K.between(313, 393.2)
                rows["weight"] = np.where(window & (table.mea_mass_fraction == 0.3), 1.0, OUTSIDE_WEIGHT)
            parts.append(rows[(rows.p > 0) & (rows.p <= 2e6) | (solvent == "MEA")])
    return pd.concat(parts, ignore_index=True).fillna(0.0)


def components(data: pd.DataFrame) -> list[str]:
    return [name for name in data if name not in ("source", "gas", "T", "p", "weight")]


def by_flash(data: pd.DataFrame) -> np.ndarray:
    """The calculated pressure over the measured one, at each liquid's bubble pressure."""
    names = components(data)
    sheet = Flowsheet(model="electrolyte", components=names, vapor="pr")
    sheet.feed("feed", flows=dict.fromkeys(names, "1 mol/s"), temperature="300 K", pressure="100 bar")
    sheet.flash(
        "cell",
        inlet="feed",
        vapor="gas",
        liquid="liquid",
        temperature="300 K",
        vapor_fraction=0,
        pressure="free",
    )
    ratios = []
    for _, row in data.iterrows():
        for name in names:
            sheet.set(f"feed.flows.{name}", f"{row[name]} mol/s")
        result = sheet.set("cell.temperature", f"{row['T']} K").solve()
        ratios.append(result["gas.pressure"] * result[f"gas.mole_fractions.{row.gas}"] / row.p)
    return np.array(ratios)


class Fit:
    """The constants of one solvent whose source is "fitted here", as a vector."""

    def __init__(self, solvent: str, data: pd.DataFrame) -> None:
        names = components(data)
        thermo = read_thermo({"model": "electrolyte", "components": names, "vapor": "pr"})
        real = build_mixture(thermo, enthalpy=False, folder=Path())
        self.mixture = replace(real, gas=IdealGas(), data=real.data.model_copy(deep=True))
        self.data, self.T = data, data[["T"]].to_numpy()
        self.x = data[names].to_numpy() / data[names].to_numpy().sum(axis=1, keepdims=True)
        self.at = np.arange(len(data)), np.array([names.index(gas) for gas in data.gas])
        # The real gas's share of each pressure is taken once, in the vapour that was measured.
        pressures = self._pressures(self.mixture)
        ideal, pressures[self.at] = pressures[self.at], data.p
        P = pressures.sum(axis=1, keepdims=True)
        self.real = (np.exp(real.ln_k(self.T, P, self.x, pressures / P + SMALLEST_FRACTION)) * self.x * P)[
            self.at
        ] / ideal

        species, amines = real.chemistry.species, solvent.split(" + ")
        self.terms = []
        for entry in (*self.mixture.data.reactions, *self.mixture.data.pairs):
            key = "beta" if hasattr(entry, "beta") else "shift"
            named = entry.species if key == "beta" else entry.equation.replace(" = ", " + ").split(" + ")
            # A blend has only its cross terms of its own.
            is_own = all(
                any(amine in name.replace("NH4", "NH3").replace("NH2", "NH3") for name in named)
                for amine in amines
            )
            if "fitted here" in entry.source and is_own and set(named) <= {*species, "H2O"}:
                self.terms += [(entry, key, i) for i in range(len(getattr(entry, key)))]
        self.shipped = np.array([getattr(entry, key)[i] for entry, key, i in self.terms])

    def _pressures(self, mixture) -> np.ndarray:
        return 1e5 * self.x * np.exp(mixture.ln_k_estimate(self.T, np.array([1e5]), self.x))

    def ratios(self, constants: np.ndarray) -> np.ndarray:
        for (entry, key, i), value in zip(self.terms, constants.tolist(), strict=True):
            getattr(entry, key)[i] = value
        return self._pressures(replace(self.mixture))[self.at] * self.real / self.data.p.to_numpy()

    def to(self, rows: pd.Series) -> np.ndarray:
        weights, pull = (
            (self.data.weight * rows).to_numpy(),
            np.array([PULL[key] for _, key, _ in self.terms]),
        )
        return least_squares(
            lambda c: np.append(weights * np.log(self.ratios(c)), pull * c),
            self.shipped,
            x_scale=1 / pull,
            loss="soft_l1",
            f_scale=SCATTER,
            ftol=1e-5,
        ).x

    def left_out(self) -> np.ndarray:
        """Each author's ratios, from a fit to the others. NaN for a gas that only that author measured."""
        ratios, data = np.full(len(self.data), np.nan), self.data
        for source in data.source.unique():
            others = data.source != source
            if (rows := ~others & data.gas.isin(data.gas[others])).any():
                ratios[rows] = self.ratios(self.to(others))[rows]
        return ratios


def error(ratios: np.ndarray) -> str:
    return "-" if np.isnan(ratios).all() else f"{100 * np.nanmean(np.abs(ratios - 1)):.1f} %"


def report(folder: Path, solvent: str) -> list[str]:
    data = read(folder, solvent)
    shipped, blind = by_flash(data), Fit(solvent, data).left_out()
    sets = {gas: data.gas == gas for gas in data.gas.unique()}
    if solvent == "MEA":
        sets = {"CO2, in the window": sets["CO2"] & (data.weight == 1)} | sets
    return [
        f"| {solvent} | {name} | {rows.sum()} | {error(shipped[rows])} | {error(blind[rows])} |"
        for name, rows in sets.items()
    ]


def water_in_methane(folder: Path) -> np.ndarray:
    """The calculated mole fraction over the measured one, up to 378 K and 15 MPa."""
    table = pd.read_csv(folder / "solvents" / "methane_water_content.csv")
    table = table[table.flag.isna() & (table.temperature_K <= 378) & (table.pressure_kPa <= 15e3)]
    sheet = Flowsheet(components=["methane", "water"])
    sheet.feed(
        "feed", flows={"methane": "1 mol/s", "water": "2 mol/s"}, temperature="300 K", pressure="50 bar"
    )
    sheet.flash("cell", inlet="feed", vapor="gas", liquid="liquid", temperature="300 K")
    ratios = []
    for row in table.itertuples():
        sheet.set("cell.temperature", f"{row.temperature_K} K").set(
            "feed.pressure", f"{row.pressure_kPa} kPa"
        )
        ratios.append(sheet.solve()["gas.mole_fractions.water"] / row.y_water)
    return np.array(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description="Errors of the solvents, or a new fit of one.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--refit", choices=SOLVENTS)
    options = parser.parse_args()
    if not (options.folder / "solvents").is_dir():
        parser.error(f"{options.folder} has no folder solvents.")
    if options.refit:
        fit = Fit(options.refit, data := read(options.folder, options.refit))
        ratios = fit.ratios(constants := fit.to(data.weight > 0).round(4))
        for (entry, key, i), value in zip(fit.terms, constants, strict=True):
            print(getattr(entry, "equation", None) or entry.species, key, i, value)
        for (gas, weight), rows in data.groupby(["gas", "weight"]):
            print(f"{gas}, weight {weight}: {error(ratios[rows.index])}")
        return
    print("| solvent | gas | points | error | left out |")
    with ProcessPoolExecutor(2) as pool:
        for lines in pool.map(partial(report, options.folder), SOLVENTS):
            print(*lines, sep="\n", flush=True)
    ratios = water_in_methane(options.folder)
    print(f"| water | in methane | {len(ratios)} | {error(ratios)} | - |")


if __name__ == "__main__":
    main()
