"""Doubts about what reacts in the real mixture: acids and bases in water, and acids that pair in a vapour."""

import re

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.core.maths import total
from traywise.models.thermo.electrolyte.data import packaged
from traywise.models.thermo.evidence.choice import suited
from traywise.models.thermo.evidence.samples import Samples
from traywise.models.thermo.evidence.substances import Substances
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.vapor import dimer_constant, forms_dimers

_STRONG_ACID, _STRONG_BASE = (-1, -3.0, 0.0), (1, 16.0, 0.0)
_BY_FORMULA = {
    "CO2": (-1, 6.36, 300.0),
    "H2S": (-1, 7.00, 800.0),
    "O2S": (-1, 1.88, -900.0),
    "H3N": (1, 9.25, 2730.0),
    "CHN": (-1, 9.2, 2300.0),
    "Cl2": (-1, 3.4, 0.0),
    "FH": (-1, 3.2, 0.0),
    "H3O4P": (-1, 2.1, 0.0),
    **dict.fromkeys(["ClH", "BrH", "HI", "HNO3", "H2O4S", "O3S", "ClHO4"], _STRONG_ACID),
    **dict.fromkeys(["HNaO", "HKO", "HLiO", "CaH2O2", "CaO"], _STRONG_BASE),
    **dict.fromkeys(["CK2O3", "CNa2O3"], (1, 10.3, 0.0)),
}
"""The charge of the ion, pKa at 25 degC, and its slope with 1/T.

The first four pKa are Edwards et al.'s (1978) and Bates and Pinching's. All else is rounded and unconfirmed,
which does for a check that asks only whether most of a substance is ions.
"""
_BY_GROUP = {"amine": (1, 9.3, 2400.0), "carboxyl": (-1, 4.7, 0.0)}
_PH = np.arange(-2.0, 16.1, 0.1)
_MOLES_OF_WATER = 55.5
_METAL = re.compile(r"Li|Na|K(?!r)|Mg|Ca")
_BRINE = 0.05
_MOSTLY = 0.5
_FORMALDEHYDE = "50-00-0"
MEASURE_IT = 'Give measured K-values with model = "k_values".'
_NOTHING = f"No model of traywise describes that. {MEASURE_IT}"
_OWN_REACTIONS = f'{_NOTHING} Or give the reactions in thermo.solvents, with model = "electrolyte".'


def reaction_doubts(mixture: Mixture, kinds: Substances, samples: Samples) -> tuple[list[Doubt], set[int]]:
    """The doubts, and the components that they are about."""
    doubts, reacting = [], set()
    for check in (_ions, _salt, _hydrate, _dimers):
        if found := check(mixture, kinds, samples):
            doubts.append(Doubt("model", found[0]))
            reacting |= found[1]
    return doubts, reacting


def _advice(mixture: Mixture, kinds: Substances, at: Samples, key: str, value: str) -> str:
    """The model that would be chosen, if it has this key."""
    choice = suited(
        kinds, mixture.names, float(np.median(at.T)), float(at.P.max()), model=value * (key == "model")
    )
    return f"Write {choice.as_toml()}." if choice.keys.get(key) == value else _NOTHING


def _has_data(kinds: Substances, i: int) -> bool:
    return any(solute.cas == kinds.cas[i] for solute in packaged().solutes.values())


def _volatile(mixture: Mixture, i: int) -> bool:
    """Whether it is the model that says how the component splits between the phases."""
    name = mixture.names[i]
    is_given = "henry_constant" in mixture.components.given[name].formulas
    return not (is_given or name in mixture.noncondensable | mixture.nonvolatile)


def _aqueous(kinds: Substances, samples: Samples) -> Samples:
    return samples.where((samples.L > 0) & (samples.V > 0) & (total(samples.x * kinds.is_water) > 0.2))


def _ions(mixture: Mixture, kinds: Substances, samples: Samples) -> tuple[str, set[int]] | None:
    """A charge balance in an ideal solution gives the pH, and that the share of each that is molecules."""
    found = {
        i: constants
        for i, record in enumerate(kinds.records)
        if record
        if (
            constants := _BY_FORMULA.get(record["formula"])
            or next(filter(None, map(_BY_GROUP.get, record["groups"])), None)
        )
    }
    judged = [mixture.names[i] not in mixture.speciated() for i in found]
    if not any(judged) or not kinds.is_water.any() or not len(at := _aqueous(kinds, samples)):
        return None
    members, (charges, pKa, slopes) = list(found), np.array(list(found.values())).T
    molal = _MOLES_OF_WATER * at.x[:, members] / total(at.x * kinds.is_water)
    pKa = pKa + slopes * (1 / at.T - 1 / 298.15)
    molecules = 1 / (1 + 10 ** (charges * (pKa - _PH[:, None, None])))
    net = ((1 - molecules) * molal) @ charges + (10**-_PH - 10 ** (_PH - 14))[:, None]
    level = (net > 0).sum(axis=0).clip(max=len(_PH) - 1)
    molecules = molecules[level, np.arange(len(at))]
    dissolved = at.L * at.x[:, members]
    counts = (dissolved >= 0.3 * dissolved.max(axis=0)) & (at.y[:, members] > 1e-7)
    # No constant or list of the user's allows for a strong acid, or for a reagent that the gas meets.
    meets = (molal > 1e-3) @ (charges[:, None] != charges) | ((charges < 0) & (pKa < 0))
    shares = np.where(counts & judged & (meets | [_volatile(mixture, i) for i in members]), molecules, 1.0)
    if shares.min() > _MOSTLY:
        return None
    row, k = np.unravel_index(shares.argmin(), shares.shape)
    name, share = mixture.names[members[k]], shares[row, k]
    amount = "nearly all" if share < 0.005 else f"about {1 - share:.0%}"
    has_data = all(_has_data(kinds, i) for j, i in enumerate(members) if j == k or molal[row, j] > 1e-3)
    advice = _advice(mixture, kinds, at, "model", "electrolyte") if has_data else _OWN_REACTIONS
    factor = "over 200" if share < 0.005 else f"about {1 / share:.2g}"
    return (
        f"At {at.places[row]} the pH is about {round(_PH[level[row]])}, so {amount} of the dissolved {name} "
        "is ions, "
        f"which {mixture.kind} knows nothing of. Its K is too high by a factor of {factor}, and the heat of "
        f"reaction is missing. {advice}",
        {members[j] for j in np.flatnonzero(shares.min(axis=0) <= _MOSTLY)},
    )


def _salt(mixture: Mixture, kinds: Substances, samples: Samples) -> tuple[str, set[int]] | None:
    """Each ion lowers the water's vapour pressure, and in a strong solution by far more than its share."""
    salts = np.array([bool(_METAL.search(record.get("formula", ""))) for record in kinds.records])
    salts &= [name not in mixture.speciated() for name in mixture.names] if salts.any() else False
    if not salts.any() or not len(at := _aqueous(kinds, samples)):
        return None
    shares = total(at.x * salts)[:, 0]
    if shares[row := int(shares.argmax())] < _BRINE:
        return None
    salt = int((at.x[row] * salts).argmax())
    advice = _advice(mixture, kinds, at, "model", "electrolyte") if _has_data(kinds, salt) else _NOTHING
    return (
        f"The liquid at {at.places[row]} has {shares[row]:.0%} "
        f"{mixture.names[salt]} by "
        f"moles, as ions, which {mixture.kind} knows nothing of. Water's K is too high by {shares[row]:.0%} "
        f"or more. {advice}",
        set(),
    )


def _hydrate(mixture: Mixture, kinds: Substances, samples: Samples) -> tuple[str, set[int]] | None:
    if _FORMALDEHYDE not in kinds.cas or not _volatile(mixture, i := kinds.cas.index(_FORMALDEHYDE)):
        return None
    at = _aqueous(kinds, samples)
    # The databank's Henry constant counts the hydrate, and holds while that is dilute.
    least = 0.02 if mixture.names[i] in mixture.dissolved_gases() else 1e-12
    if not (at.x[:, i] > least).any():
        return None
    return (
        f"In water, as at {at.places[at.x[:, i].argmax()]}, nearly all {mixture.names[i]} is its hydrate and "
        f"polymers, which {mixture.kind} knows nothing of. Its K may be off by orders of magnitude. "
        f"{_NOTHING}",
        {i},
    )


def _dimers(mixture: Mixture, kinds: Substances, samples: Samples) -> tuple[str, set[int]] | None:
    """Marek and Standart's (1954) constant for acetic acid stands for HF and the other light acids too."""
    acids = [
        i
        for i, record in enumerate(kinds.records)
        if record.get("formula") == "FH" or (forms_dimers(record) and not mixture.gas.auxiliaries)
        if _volatile(mixture, i)
    ]
    if not acids or not len(at := samples.vapors()):
        return None
    y = at.y[:, acids].sum(axis=1)
    strength = 8 * dimer_constant(at.T[:, 0]) * y * at.P[:, 0]
    paired = (1 - 2 / (1 + np.sqrt(1 + strength))) * (y > 0.02)
    if paired[row := int(paired.argmax())] < 0.3:
        return None
    name = mixture.names[acid := acids[int(at.y[row, acids].argmax())]]
    return (
        f"About {paired[row]:.0%} of the {name} in the vapour at {at.places[row]} is dimers or larger "
        f"clusters, which {mixture.kind} "
        "knows nothing of. Volatilities may be off by half, so that an azeotrope appears where there is "
        "none. "
        f"{_advice(mixture, kinds, at, 'vapor', 'pr') if forms_dimers(kinds.records[acid]) else _NOTHING}",
        set(acids),
    )
