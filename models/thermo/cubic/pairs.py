"""The binary interaction parameters of a cubic equation of state, and where each came from."""

import re
from collections.abc import Mapping
from itertools import combinations

from traywise.models.core.cache import cached
from traywise.models.core.errors import InvalidInput
from traywise.models.thermo.pure.components import Components

_LISTED = 8
"""How many missing pairs the warning names."""


def checked_kij(key: str, value: float) -> float:
    if not -1 < value < 1:
        raise InvalidInput(f"{key} must lie between -1 and 1, not {value:g}. Most are below 0.2.")
    return float(value)


def interactions(
    components: Components, kij: float | None, pairs: Mapping[tuple[str, str], float]
) -> dict[tuple[int, int], float]:
    """The nonzero kij of the pairs that are not among the user's `pairs`, by index with i < j."""
    found, missing = {}, []
    for (i, first), (j, second) in combinations(enumerate(components.names), 2):
        if (first, second) in pairs or (second, first) in pairs:
            value, source = 0.0, "given"
        elif kij is not None:
            value, source = checked_kij("thermo.kij", kij), "given"
        else:
            records = [components.substance(name) or {"cas": "", "formula": ""} for name in (first, second)]
            if (known := _databank().get(" ".join(sorted(r["cas"] for r in records)))) is not None:
                value, source = known, f"{known:g}, from ChemSep's table for Peng-Robinson"
            elif all(re.fullmatch(r"C\d*H\d*", r["formula"]) for r in records):
                value, source = 0.0, "0, as is usual for two hydrocarbons; not in the databank"
            else:
                value, source = 0.0, "0, for want of a value in the databank"
                missing.append(f"{first} / {second}")
        components.sources[f"{first} / {second}: kij"] = source
        if value:
            found[i, j] = value
    if missing:
        more = f" and {len(missing) - _LISTED} more pairs" if len(missing) > _LISTED else ""
        components.warnings.append(
            f"The databank has no kij for {', '.join(missing[:_LISTED])}{more}, so 0 is used. "
            "Give values under thermo.pairs."
        )
    return found


def _databank() -> dict[str, float]:
    def read() -> dict[str, float]:
        from thermo.interaction_parameters import IPDB

        return {" ".join(sorted(key.split())): row["kij"] for key, row in IPDB.tables["ChemSep PR"].items()}

    table: dict[str, float] = cached("cubic-kij", ["thermo"], read)
    return table
