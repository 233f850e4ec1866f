"""Pure-component data from `chemicals` and `thermo`, as plain records that are cached on disk."""

import math
import re
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from traywise.models.core.cache import cached
from traywise.models.thermo.pure import names
from traywise.models.thermo.pure.correlations import HEAT_CAPACITY_SCALE, Correlation, bounded_temperature
from traywise.models.thermo.pure.structures import from_smiles
from traywise.models.thermo.pure.vocabulary import AIR

Record: TypeAlias = dict[str, Any]

_LAYOUT = 4
"""Part of every cache key. Raise it when a record's content changes."""

AIR_MAKEUP = {"7727-37-9": 0.7812, "7782-44-7": 0.2096, "7440-37-1": 0.0092}

# Fitted forms have no finite slope or curvature at the critical point itself.
_PRESSURE_END, _HEAT_END = 0.999, 0.99
_DEGREE = 9


def substance(name: str) -> Record | None:
    """Identity, constants and saturation correlations for a name or CAS number. None if it is unknown.

    Its "doubt" says why another substance may be meant, or is empty, and "asked" is `name`.
    """
    found: Any = cached(f"substance-{_LAYOUT}-{name}", ["chemicals"], lambda: _substance(name))
    return found and found | {"asked": name}


def is_nonpolar(found: Record) -> bool:
    """Whether it is a hydrocarbon, a halide or sulfide of one, or a light gas. Air has no formula."""
    organic = r"C\d*(H\d*)?(Br\d*)?(Cl\d*)?(F\d*)?(I\d*)?(S\d?)?"
    return bool(
        re.fullmatch(
            rf"{organic}|[HNOD]2|O3|He|Ne|Ar|Kr|Xe|Rn|CO2?|COS|H2S|N2O|NO|Cl2|F6S|", found["formula"]
        )
    )


def ideal_gas_enthalpy(found: Record) -> Record | None:
    """The correlation for a `substance`, zero at 298.15 K."""
    key = f"ideal-gas-{_LAYOUT}-{found['cas']}"
    record: Any = cached(key, ["chemicals", "thermo"], lambda: _ideal_gas_enthalpy(found))
    return record


def corresponding_vapor_pressure(Tc: float, Pc: float, omega: float) -> Record:
    """Ambrose and Walton's correlation, which is a Wagner equation."""
    terms = (
        (-5.97616, -5.03365, -0.64771),
        (1.29874, 1.11505, 2.41539),
        (-0.60394, -5.41217, -4.26979),
        (-1.06841, -7.46628, 3.25259),
    )
    wagner = [a + omega * (b + omega * c) for a, b, c in terms]
    source = "the Ambrose-Walton correlation"
    return _record("wagner_25", [Tc, math.log(Pc), *wagner], 0.3 * Tc, _PRESSURE_END * Tc, source, True)


def corresponding_heat_of_vaporization(Tc: float, omega: float) -> Record:
    return _record("pitzer", [Tc, omega], 0.3 * Tc, _HEAT_END * Tc, "Pitzer's correlation", True)


def _record(
    form: str, coefficients: list[Any], low: float, high: float, source: str, estimated: bool = False
) -> Record:
    return {
        "form": form,
        "coefficients": [float(c) for c in coefficients],
        "low": float(low if math.isfinite(low) else 0.4 * high),
        "high": float(high),
        "source": source,
        "estimated": estimated,
    }


def _substance(name: str) -> Record | None:
    import chemicals

    if name.casefold() in ("air", AIR):
        cas, common_name, formula, molar_mass, smiles, doubt = AIR, "air", "", 28.9586, "", ""
    elif (reading := names.identify(name))[0] is None:
        return None
    else:
        entry: Any = reading[0]
        cas, common_name, formula, molar_mass = entry.CASs, entry.common_name, entry.formula, entry.MW
        smiles, doubt = entry.smiles, reading[1]
    # The open notebook's melting points come first in the library, and are the least checked.
    measured = [m for m in ("CRC_ORG", "CRC_INORG", "COMMON_CHEMISTRY") if m in chemicals.Tm_methods(cas)]
    constants = {
        "molar_mass": molar_mass / 1000,
        "critical_temperature": chemicals.Tc(cas),
        "critical_pressure": chemicals.Pc(cas),
        "acentric_factor": chemicals.omega(cas),
        "melting_point": chemicals.Tm(cas, method=measured[0]) if measured else None,
        "heat_of_fusion": chemicals.Hfus(cas),
        "liquid_volume": _liquid_volume(cas, molar_mass),
    }
    return {
        "cas": cas,
        "name": common_name,
        "formula": formula,
        "groups": sorted(from_smiles(smiles).groups()),
        "doubt": doubt,
        **{key: None if value is None else float(value) for key, value in constants.items()},
        "vapor_pressure": next(filter(_rises, _vapor_pressures(cas)), None),
        "heat_of_vaporization": next(filter(_is_positive, _heats_of_vaporization(cas)), None),
    }


def _samples(record: Record) -> np.ndarray:
    with np.errstate(all="ignore"):
        return Correlation.from_record(record)(np.linspace(20, 1500, 500))


def _rises(record: Record) -> bool:
    """The tables have a few rows with gaps or misprints."""
    return record["low"] < record["high"] and bool((np.diff(_samples(record)) > 0).all())


def _is_positive(record: Record) -> bool:
    return record["low"] < record["high"] and bool((_samples(record) > 0).all())


def _rows(table: Any, cas: str) -> list[Any]:
    return list(table.loc[[cas]].itertuples()) if cas in table.index else []


def _vapor_pressures(cas: str) -> Iterator[Record]:
    """Best first, as judged against reference equations of state."""
    from chemicals import vapor_pressure as data

    def wagner(table: Any, form: str, low: str, source: str) -> Iterator[Record]:
        for r in _rows(table, cas):
            coefficients = [r.Tc, math.log(r.Pc), r.A, r.B, r.C, r.D]
            yield _record(form, coefficients, getattr(r, low), _PRESSURE_END * r.Tc, source)

    yield from wagner(data.Psat_data_WagnerPoling, "wagner_25", "Tmin", "Poling's Wagner constants")
    yield from wagner(data.Psat_data_VDI_PPDS_3, "wagner_25", "Tm", "the VDI Heat Atlas")
    for r in _rows(data.Psat_data_Perrys2_8, cas):
        yield _record("dippr_101", [r.C1, r.C2, r.C3, r.C4, r.C5], r.Tmin, r.Tmax, "Perry's table 2-8")
    yield from wagner(data.Psat_data_WagnerMcGarry, "wagner_36", "Tmin", "McGarry's Wagner constants")
    for table, base, source in (
        (data.Psat_data_AntoinePoling, math.log(10), "Poling's Antoine constants"),
        (data.Psat_data_Landolt_Antoine, 1.0, "Landolt-Börnstein's Antoine constants"),
    ):
        for r in _rows(table, cas):
            if r.Tmin + r.C > 0:
                yield _record("antoine", [base * r.A, base * r.B, r.C], r.Tmin, r.Tmax, source)


def _heats_of_vaporization(cas: str) -> Iterator[Record]:
    from chemicals import phase_change as data
    from chemicals.vapor_pressure import Psat_data_VDI_PPDS_3

    for r in _rows(data.phase_change_data_VDI_PPDS_4, cas):
        melting = next((row.Tm for row in _rows(Psat_data_VDI_PPDS_3, cas)), math.nan)
        coefficients = [r.Tc, r.A, r.B, r.C, r.D, r.E]
        yield _record("ppds_12", coefficients, melting, _HEAT_END * r.Tc, "the VDI Heat Atlas")
    for r in _rows(data.phase_change_data_Perrys2_150, cas):
        high = min(r.Tmax, _HEAT_END * r.Tc)
        yield _record("dippr_106", [r.Tc, r.C1, r.C2, r.C3, r.C4], r.Tmin, high, "Perry's table 2-150")


def _liquid_volume(cas: str, molar_mass: float) -> float | None:
    """m3/mol of saturated liquid at 298.15 K, or at 0.7 Tc if that is lower."""
    from chemicals import dippr, miscdata, volume

    for r in _rows(volume.rho_data_VDI_PPDS_2, cas):
        T = min(298.15, 0.7 * r.Tc)
        return volume.volume_VDI_PPDS(T, r.Tc, r.rhoc, r.A, r.B, r.C, r.D, molar_mass)
    for r in _rows(volume.rho_data_Perry_8E_105_l, cas):
        return 1 / dippr.EQ105(min(298.15, 0.7 * r.C3), r.C1, r.C2, r.C3, r.C4)
    for r in _rows(volume.rho_data_CRC_inorg_l_const, cas):
        return r.Vm
    for r in _rows(miscdata.CRC_organic_data, cas):
        if r.Tm < 298.15 < r.Tb and r.rho > 0:
            return molar_mass / 1000 / r.rho
    return None


def _ideal_gas_enthalpy(found: Record) -> Record | None:
    """Refit the best heat capacity to one short form that is smooth and bounded at every temperature."""
    from chemicals.elements import similarity_variable, simple_formula_parser
    from thermo import HeatCapacityGas

    if found["cas"] == AIR:
        parts = [(share, HeatCapacityGas(CASRN=cas)) for cas, share in AIR_MAKEUP.items()]
    else:
        mass = found["molar_mass"] * 1000
        atoms = simple_formula_parser(found["formula"])
        # The estimate from a formula holds for organic compounds only.
        similarity = similarity_variable(atoms, mass) if {"C", "H"} <= set(atoms) else None
        parts = [(1.0, HeatCapacityGas(CASRN=found["cas"], MW=mass, similarity_variable=similarity))]
    if any(part.method is None for _, part in parts):
        return None
    T = np.geomspace(20, 1500, 200)
    cp, low, high = np.zeros_like(T), 20.0, 1500.0
    for share, part in parts:
        # Fits to reference equations are the best, but stop at the triple point and often below 700 K.
        wide = [m for m in ("TRCIG", "WEBBOOK_SHOMATE", "POLING_POLY") if m in part.all_methods]
        method = wide[0] if wide else part.method
        first, last = part.T_limits[method]
        low, high = max(low, first), max(min(high, last), first)
        cp += share * np.array([part.calculate(t, method) for t in np.clip(T, first, last).tolist()])
    if not (cp > 0).all():
        return None
    z, powers = bounded_temperature(T)[:, None], np.arange(_DEGREE + 1)
    dz = (2 * HEAT_CAPACITY_SCALE * T / (T + HEAT_CAPACITY_SCALE) ** 2)[:, None]
    basis = z**powers + dz * powers * z ** np.maximum(powers - 1, 0)
    weight = np.where((max(low, 200) <= T) & (min(high, 800) >= T), 1.0, 0.02) / cp
    fit = np.linalg.lstsq(basis * weight[:, None], cp * weight, rcond=None)[0].round(9)
    offset = -298.15 * np.polyval(fit[::-1], bounded_temperature(298.15))
    estimated = method in ("LASTOVKA_SHAW", "JOBACK", "CRCSTD", "POLING_CONST")
    return _record("ideal_gas", [offset, *fit], low, high, f"thermo's {method} heat capacity", estimated)
