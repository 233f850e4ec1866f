"""From what a user wrote to a substance of the databank, with the reason if it may be another."""

import functools
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

from traywise.models.thermo.pure.structures import from_condensed, from_smiles
from traywise.models.thermo.pure.vocabulary import ABBREVIATIONS, MIXTURES, TWO_MEANINGS, USUAL_ISOMERS

Entry: TypeAlias = Any
"""A `ChemicalMetadata` of the library `chemicals`."""
Reading: TypeAlias = tuple[Entry | None, str]
"""A substance, and why another may be meant, if one may."""

_NOBLE_GASES = ("He", "Ne", "Ar", "Kr", "Xe", "Rn")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_BRANCHED = {"i": "iso", "iso": "iso", "t": "tert-", "tert": "tert-", "s": "sec-", "sec": "sec-"}
_ELEMENT_WORDS = {
    "chlor": "Cl",
    "fluor": "F",
    "brom": "Br",
    "iod": "I",
    "amin|nitr|amid": "N",
    "sulf|thio": "S",
}
_GROUP_WORDS = {"(anol|alcohol|glycol)$": "hydroxyl", "ketone$": "carbonyl", "ylether$": "ether"}


def squashed(name: str) -> str:
    """The same for "Methyl acetate", "methyl_acetate" and "MethylAcetate"."""
    return re.sub(r"[^a-z0-9]", "", name.casefold()).replace("sulph", "sulf")


def mixture_named(name: str) -> str | None:
    """What a name is and what to write for it, if it is that of a mixture."""
    return _mixtures().get(squashed(name))


def identify(name: str) -> Reading:
    name = name.translate(_SUBSCRIPTS).strip()
    if re.fullmatch(r"\d{2,7}-\d\d-\d", name):
        return _search(name), ""
    if what := mixture_named(name):
        entry = _search(name)
        is_near = entry is not None and ("solution" in what or entry.CASs in _handbook_names())
        return entry if is_near else None, f"but it is {what}"
    if olefin := re.fullmatch(r"(C\d\d?)=", name):
        return _as_formula(f"{olefin[1]}H{2 * int(olefin[1][1:])}") or (None, "")
    if name != "Po" and (meant := ABBREVIATIONS.get(squashed(name))):
        return _search(meant), ""
    if meanings := TWO_MEANINGS.get(squashed(name)):
        return _search(meanings[0]), f"but it may be {meanings[1]}"
    return _as_formula(name) or _as_name(name)


@functools.cache
def _mixtures() -> dict[str, str]:
    return {squashed(name): what for name, what in MIXTURES.items()}


def _search(name: str) -> Entry | None:
    from chemicals.identifiers import search_chemical

    # A bare TOML key cannot hold a space, so people write carbon_dioxide.
    for spelling in dict.fromkeys([name.replace("_", " "), name.replace("_", "-")]):
        # The databank answers a blank name with vanadium.
        if re.search(r"[^\W_]", spelling):
            try:
                return search_chemical(spelling)
            except (ValueError, LookupError):
                continue
    return None


@functools.cache
def _handbook_names() -> dict[str, list[str]]:
    """By CAS number, the names in the handbooks' tables of vapour pressures: the substances of industry."""
    from chemicals import vapor_pressure as data

    names: dict[str, list[str]] = {}
    tables = (data.Psat_data_VDI_PPDS_3, data.Psat_data_Perrys2_8, data.Psat_data_AntoinePoling)
    for table in (*tables, data.Psat_data_WagnerPoling):
        for cas, name in table.iloc[:, 0].items():
            names.setdefault(cas, []).append(str(name))
    return names


@functools.cache
def _common() -> list[Entry]:
    """The substances of industry, the best known first."""
    entries = {entry.CASs: entry for entry in map(_search, _handbook_names()) if entry}
    return sorted(entries.values(), key=lambda entry: -len(entry.synonyms))


def _everything() -> Iterable[Entry]:
    from chemicals.identifiers import pubchem_db

    pubchem_db.autoload_main_db()
    entries: Iterable[Entry] = pubchem_db.CAS_index.values()
    return entries


def _own_names(entry: Entry) -> set[str]:
    names = [entry.common_name, entry.iupac_name, *_handbook_names().get(entry.CASs, ())]
    return {squashed(spelling) for name in names for spelling in (name, re.sub("^n-", "", name))}


def _listed(entries: Iterable[Entry]) -> str:
    return " or ".join(entry.common_name for entry in list(entries)[:3])


# Formulas


def _as_formula(name: str) -> Reading | None:
    from chemicals.elements import atoms_to_Hill, periodic_table

    prefix, formula = re.fullmatch(r"(?:(n|i|iso|t|tert|s|sec)[-_ ]?(?=C))?(.*)", name, re.DOTALL).groups()  # type: ignore[union-attr]
    if re.fullmatch(r"([chons()\d]|cl)+", formula) and re.search(r"\d|oh$", formula):
        formula = formula.upper().replace("CL", "Cl")
    if cut := re.fullmatch(r"C(\d\d?)", formula):
        formula = f"{formula}H{2 * int(cut[1]) + 2}"
    symbols = re.findall(r"[A-Z][a-z]?", formula)
    is_formula = re.fullmatch(r"([A-Z][a-z]?\d{0,3}|[-=≡#(]|\)\d{0,2})+", formula)
    if not is_formula or not all(symbol in periodic_table for symbol in symbols):
        return None
    if re.fullmatch(r"[A-Z][a-z]?", formula):
        return _search(formula), "" if formula in _NOBLE_GASES else "a chemical element"
    if len(set(symbols)) == len(symbols) and re.fullmatch(r"\w+", formula):
        atoms = {symbol: int(count or 1) for symbol, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula)}
        reading = _by_atoms(atoms_to_Hill(atoms), formula, prefix)
    elif not formula.endswith("NC") and (found := from_condensed(formula)):
        readings = (_by_structure(m, found[1], atoms_to_Hill(m.atoms()), prefix) for m in found[0])
        # A formula that reads as a molecule is not left to the databank, which would take any isomer.
        return next((one for one in readings if one[0]), (None, ""))
    else:
        entry = _search(formula)
        reading = entry, "by its atoms alone" * ("C" in symbols and "H" in symbols)
    return reading if reading[0] else None


def _by_atoms(hill: str, formula: str, prefix: str | None) -> Reading:
    if not hill.startswith("C") or re.match("C[a-z]", hill):
        entry = _search(formula)
        return entry, "" if entry is None or entry.formula == hill else "which has another formula"
    if not prefix and hill in USUAL_ISOMERS:
        return _search(USUAL_ISOMERS[hill]), ""
    isomers = [entry for entry in _common() if entry.formula == hill]
    isomers = isomers or [entry for entry in _everything() if entry.formula == hill]
    if not isomers:
        return None, ""
    unbranched = [entry for entry in isomers if re.fullmatch(r"C+", entry.smiles)]
    if prefix == "n" and unbranched:
        return unbranched[0], ""
    if prefix and prefix != "n":
        return _with_prefix(isomers, prefix)
    first = (unbranched or isomers)[0]
    others = [entry for entry in isomers if entry is not first]
    return first, f"but {_listed(others)} has the same formula" if others else ""


def _by_structure(molecule: Any, is_guess: bool, hill: str, prefix: str | None) -> Reading:
    def is_it(entry: Entry) -> bool:
        return bool(entry.formula == hill and from_smiles(entry.smiles).signature() == molecule.signature())

    alike = [
        e for e in _common() if e.formula == hill and from_smiles(e.smiles).groups() == molecule.groups()
    ]
    if prefix and prefix != "n":
        return _with_prefix(alike, prefix)
    found = (
        list(filter(is_it, _common()))
        or sorted(filter(is_it, _everything()), key=lambda e: -len(e.synonyms))[:1]
    )
    if not found:
        return None, ""
    others = found[1:] + [entry for entry in alike if entry not in found] * (is_guess and not prefix)
    return found[0], f"but it may be {_listed(others)}" if others else ""


def _with_prefix(isomers: list[Entry], prefix: str) -> Reading:
    """The isomer that has a name such as isobutane or tert-butanol."""
    named = [e for e in isomers if any(name.startswith(_BRANCHED[prefix]) for name in e.synonyms[:30])]
    return (named[0], f"but it may be {_listed(named[1:])}" if named[1:] else "") if named else (None, "")


# Names


def _as_name(name: str) -> Reading:
    plain = re.sub(r"^[nN]([-_ ]|(?=[A-Z][a-z]))", "", name)
    entry, keys = _search(name), {squashed(name), squashed(plain)}
    is_common = entry is not None and entry.CASs in _handbook_names()
    if entry is not None and is_common and keys & {squashed(entry.common_name), squashed(entry.iupac_name)}:
        return entry, ""
    owners = [
        other for key in (squashed(name), squashed(plain)) for other in _common() if key in _own_names(other)
    ]
    if owners and not (is_common and entry in owners):
        entry = owners[0]
    entry = entry or _search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) or _run_together(squashed(name))
    stem = re.compile(rf"(cis|trans)?(\d+|[omp]){re.escape(squashed(name))}")
    isomers = [other for other in _common() if name == plain and any(map(stem.fullmatch, _own_names(other)))]
    if isomers and not owners and (entry is None or entry.formula != isomers[0].formula):
        entry = isomers[0]
    if entry is None:
        return None, ""
    if others := [other for other in isomers if other.CASs != entry.CASs and other.formula == entry.formula]:
        return entry, f"but it may be {_listed(others)}"
    is_common = entry.CASs in _handbook_names()
    if keys & (_own_names(entry) | _catalogue_names(entry.CASs)) or (isomers and entry in isomers):
        return entry, ""
    if is_common and len(name) > 4 and _agrees(squashed(name), entry):
        return entry, ""
    return entry, "on no better evidence than the databank's list of synonyms"


def _run_together(key: str) -> Entry | None:
    found = [entry for entry in _common() if key in map(squashed, entry.synonyms)]
    return found[0] if len(found) == 1 and key else None


def _catalogue_names(cas: str) -> set[str]:
    """Its names in tables that owe nothing to the list of synonyms."""
    from chemicals import critical, miscdata

    tables = (miscdata.CRC_organic_data, miscdata.CRC_inorganic_data, critical.critical_data_Yaws)
    return {squashed(str(name)) for table in tables for name in table.iloc[:, 0][table.index == cas]}


def _agrees(name: str, entry: Entry) -> bool:
    """Whether the molecule has the elements and the groups that a name speaks of."""
    molecule = from_smiles(entry.smiles)
    atoms: Counter[str] = molecule.atoms()
    groups = molecule.groups()
    return (
        all(atoms[element] for word, element in _ELEMENT_WORDS.items() if re.search(word, name))
        and all(group in groups for word, group in _GROUP_WORDS.items() if re.search(word, name))
        and not (name.endswith("ene") and "=" not in entry.smiles)
        and not (name.endswith("ate") and "carboxyl" in groups)
    )
