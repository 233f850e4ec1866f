"""The property model that suits some components under some conditions."""

import json
from collections.abc import Collection, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from traywise.models.thermo.activity.henry import known_solubility
from traywise.models.thermo.activity.pairs import has_measured_pair, has_own_pair
from traywise.models.thermo.electrolyte.data import packaged
from traywise.models.thermo.evidence.substances import Substances
from traywise.models.thermo.vapor import forms_dimers

COMPRESSED = 5e5
"""Pa. Above it the vapour is a real gas."""
_SOLUBLE = 300.0
"""K. A gas with a higher critical temperature dissolves too well to be taken for noncondensable."""
_INERT_SOLID = 500.0
"""K. What melts above it stays in the liquid."""


class Choice(NamedTuple):
    keys: dict[str, Any]
    """Of `[thermo]`."""
    reason: str
    suits: bool = True
    """False where nothing that we have does. `reason` then says what is lacking."""

    def as_toml(self) -> str:
        return ", ".join(f"{key} = {json.dumps(v, ensure_ascii=False)}" for key, v in self.keys.items())


def suited(
    kinds: Substances,
    names: Sequence[str],
    T: float,
    P: float,
    *,
    model: str = "",
    gases: Collection[str] = (),
    settled: Collection[str] = (),
    needs_liquid: bool = False,
) -> Choice:
    """For a usual temperature T and a highest pressure P.

    The keywords are what the user's own keys imply: the `model`, the `gases`, the components that are
    `settled` in some other way, and whether the liquid needs a model of its own.
    """
    is_gas = kinds.gases(T) & [name not in settled for name in names] | [name in gases for name in names]
    if not (model or needs_liquid) and (not kinds.is_polar.any() or is_gas.all()):
        return Choice({"model": "pr"}, "no liquid is polar")
    roles = _roles(kinds)
    liquids = [i for i in range(len(names)) if not is_gas[i]]
    if model == "electrolyte" or (not model and _reacts(kinds, roles, liquids)):
        reacting = ", ".join(names[i] for i in roles) or "the solutes"
        keys: dict[str, Any] = {"model": "electrolyte"}
        reason, liquids = f"ions form from {reacting} in water", np.flatnonzero(kinds.is_water).tolist()
        others = [i for i in range(len(names)) if i not in (*roles, *liquids)]
    else:
        others = np.flatnonzero(is_gas).tolist() * bool(liquids)
        melting = kinds.numbers("melting_point")
        mixing = [i for i in liquids if not melting[i] > _INERT_SOLID]
        model, reason = (model, "pairs are given") if model else _activity_model(kinds, names, mixing)
        if not model:
            return Choice({"model": "nrtl"}, reason, suits=False)
        keys = {"model": model}
        if solids := [names[i] for i in liquids if melting[i] > _INERT_SOLID and names[i] not in settled]:
            keys["nonvolatile"] = solids

    for i in (i for i in others if kinds.records[i] and names[i] not in (*settled, *gases)):
        if all(kinds.records[j] and known_solubility(kinds.records[i], kinds.records[j]) for j in liquids):
            keys.setdefault("henry", []).append(names[i])
        elif is_gas[i] and kinds.Tc[i] > _SOLUBLE and keys["model"] != "electrolyte":
            return Choice(keys, f"it has no solubility of {names[i]} in this liquid", suits=False)
        elif is_gas[i]:
            keys.setdefault("noncondensable", []).append(names[i])
    stay = [name in keys.get("nonvolatile", ()) or roles.get(i) == "salt" for i, name in enumerate(names)]
    acids = [names[i] for i in liquids if forms_dimers(kinds.records[i])]
    if (np.isfinite(kinds.Tc + kinds.Pc + kinds.omega) | stay).all() and (acids or P > COMPRESSED):
        keys["vapor"] = "pr"
        reason += (
            f", and {acids[0]} forms dimers in the vapour"
            if acids
            else f", and the gas is at {P / 1e5:.3g} bar"
        )
    return Choice(keys, reason)


def _roles(kinds: Substances) -> dict[int, str]:
    """Of the components that `electrolyte` has data for."""
    by_cas = {
        solute.cas: "salt" if solute.role == "base" and solute.ln_henry is None else solute.role
        for solute in packaged().solutes.values()
    }
    return (
        {i: by_cas[cas] for i, cas in enumerate(kinds.cas) if cas in by_cas} if kinds.is_water.any() else {}
    )


def _reacts(kinds: Substances, roles: dict[int, str], liquids: list[int]) -> bool:
    """Whether ions matter more than the other liquids, which `electrolyte` can only take as dilute."""
    found = set(roles.values())
    is_strong = "salt" in found or any(kinds.records[i]["formula"] == "ClH" for i in roles)
    if is_strong or ("acid_gas" in found and len(found) > 1):
        return True
    return bool(found) and "amine" not in found and all(i in roles or kinds.is_water[i] for i in liquids)


def _activity_model(kinds: Substances, names: Sequence[str], liquids: list[int]) -> tuple[str, str]:
    """Its name, which is empty if none has the parameters, and the reason."""
    known = [i for i in liquids if kinds.is_known[i]]
    if len(known) < 2 or not kinds.is_polar[known].any():
        return "raoult", "there is one liquid" if len(liquids) < 2 else "no two liquids are known to interact"
    has_water, cas = kinds.is_water.any(), [str(kinds.cas[i]) for i in known]
    # Pairs that were fitted to boiling points are poor for what hardly dissolves.
    is_oily = has_water and kinds.is_nonpolar[known].any()
    if has_water and any(map(has_own_pair, cas)):
        return "nrtl", "the liquid is polar, with a pair that is fitted to measurements"
    if not is_oily and all(has_measured_pair(*pair) for pair in combinations(cas, 2)):
        return "nrtl", "the liquid is polar, and each pair is fitted to measurements"
    if set(liquids) <= set(kinds.unifac[0]):
        return "unifac", "the liquid is polar, and not every pair is fitted to measurements of its kind"
    for i, j in combinations(known, 2):
        if not ({i, j} <= set(kinds.unifac[0]) or has_measured_pair(str(kinds.cas[i]), str(kinds.cas[j]))):
            return "", f"it has no parameters for {names[i]} with {names[j]}"
    return "nrtl", "the liquid is polar, and UNIFAC lacks some of its groups"
