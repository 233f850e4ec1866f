"""The properties of one phase, as every property model returns them."""

from dataclasses import dataclass

from traywise.models.core.maths import Array


@dataclass
class Phase:
    """One phase at T, P and composition. ln K is the liquid's `ln_phi` minus the vapour's."""

    ln_phi: Array
    """ln(fugacity / (mole fraction * P)), shape (..., n)."""
    enthalpy: Array | None = None
    """J/mol, shape (..., 1). None where the mixture was built without enthalpies."""
    auxiliary: Array | None = None
    """Implicit unknowns of order one (a density root, a speciation), shape (..., m)."""
    residual: Array | None = None
    """The m equations, of order one, that define `auxiliary`. Needed only when it was passed in."""
