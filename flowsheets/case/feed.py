"""`[streams.NAME]`: a feed."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path
from traywise.models.schema.inputs import FREE, Input, input_of, match_keys, on_its_basis
from traywise.models.schema.quantities import Quantity
from traywise.models.schema.table import KeyTable, Located
from traywise.models.thermo.mixture import Mixture
from traywise.models.units.feed import COMPOSITIONS, Feed
from traywise.models.units.unit import BuildContext

REST = "rest"
STATES = ("temperature", "vapor_fraction", "q", "enthalpy")


class FeedTable(KeyTable):
    flows: dict[str, Annotated[Any, input_of("flows")]] | None = None
    flow: Annotated[Any, input_of("flow")] = None
    mole_fractions: dict[str, Annotated[Any, input_of("mole_fractions", REST)]] | None = None
    mass_fractions: dict[str, Annotated[Any, input_of("mass_fractions", REST)]] | None = None
    mole_ratios: dict[str, Annotated[Any, input_of("mole_ratios", REST)]] | None = None
    strength: Annotated[Any, input_of("strength")] = None
    loading: dict[str, Annotated[Any, input_of("loading")]] = Field(default_factory=dict)
    temperature: Annotated[Any, input_of("temperature")] = None
    vapor_fraction: Annotated[Any, input_of("vapor_fraction")] = None
    q: Annotated[Any, input_of("q")] = None
    enthalpy: Annotated[Any, input_of("enthalpy")] = None
    pressure: Annotated[Any, input_of("pressure")] = None

    @property
    def basis(self) -> str:
        """The key that gives the composition."""
        return next((key for key in ("flows", *COMPOSITIONS) if getattr(self, key) is not None), "loading")

    @property
    def amounts(self) -> dict[str, Any]:
        return getattr(self, self.basis)

    @model_validator(mode="after")
    def _check(self) -> Self:
        ways = [key for key in ("flows", *COMPOSITIONS, "strength") if getattr(self, key) is not None]
        if len(ways) != 1 or (self.flows is None) == (self.flow is None):
            has = " and ".join(["flow"] * (self.flow is not None) + ways) or "no amount"
            raise InvalidInput(
                f"it has {has}. Give either flows by component, "
                f"or flow with one of {', '.join(COMPOSITIONS)}."
            )
        if self.loading and self.strength is None:
            raise Located(("loading",), 'it goes with strength, as in strength = "30 wt%".')
        if len(states := [key for key in STATES if getattr(self, key) is not None]) > 1:
            raise InvalidInput(f"{' and '.join(states)} each set the thermal state. Keep one.")
        flows = [self.flow] if self.flows is None else self.flows.values()
        if not any(flow == FREE or flow.value > 0 for flow in flows):
            raise Located(("flow" if self.flows is None else "flows",), "must be above zero.")
        return self

    def _check_shares(self, where: Path) -> None:
        shares = list(self.amounts.values())
        total = sum(share.value for share in shares if isinstance(share, Quantity))
        if shares.count(REST) > 1:
            raise Located(where, 'only one component can be "rest".')
        if self.mole_ratios is not None:
            if REST not in shares and not any(share != FREE and share.value == 1 for share in shares):
                raise Located(where, 'name the carrier that the ratios refer to, as in air = "rest".')
        elif REST in shares:
            if total > 1 + 1e-12:
                raise Located(
                    where, f'they add up to {total:.7g} even without "rest". They must add up to 1.'
                )
        elif FREE in shares:
            raise Located(where, 'with a fraction "free", another must be "rest".')
        elif abs(total - 1) > 1e-6:
            raise Located(where, f'they add up to {total:.7g}, not 1. Correct them, or write "rest" for one.')

    def resolve(self, name: str, components: list[str]) -> None:
        """Spell the components as `[thermo]` does. A misspelt one is reported before the sum it spoils."""
        where = ("streams", name, self.basis)
        setattr(self, self.basis, match_keys(self.amounts, components, "a component", where))
        if self.flows is None and self.strength is None:
            self._check_shares(where)

    def check_state(self, name: str, model: str) -> None:
        """Refuse a thermal state that the equilibrium model cannot turn into a q."""
        refused = {"constant_alpha": ("temperature", "enthalpy"), "xy_table": ("temperature",)}
        for key in refused.get(model, ()):
            if getattr(self, key) is not None:
                raise Located(
                    ("streams", name, key),
                    f"the model {model} cannot use it. Give q or vapor_fraction instead.",
                )

    def inputs(self) -> dict[Path, Input]:
        given: dict[Path, Any] = {
            (key,): getattr(self, key) for key in ("flow", "strength", *STATES, "pressure")
        }
        given |= {(self.basis, name): amount for name, amount in self.amounts.items()}
        return {on_its_basis(path, v): v for path, v in given.items() if v is not None and v != REST}

    def structure(self) -> tuple[str | None, bool]:
        """The component that is "rest", and whether q, if it is given, is that of a saturated feed."""
        rest = next((name for name, amount in self.amounts.items() if amount == REST), None)
        return rest, self.q is None or (self.q != FREE and 0 <= self.q.value <= 1)

    def build(self, context: BuildContext) -> Feed:
        if self.strength is not None and not context.mixture.roles:
            raise InvalidInput(
                f'streams.{context.name}.strength: it needs model = "amine". Give mass_fractions.'
            )
        match_keys(
            self.loading, context.mixture.acid_gases(), "an acid gas", ("streams", context.name, "loading")
        )
        by_mass = any(path[0].startswith(("mass_", "strength")) for path in context.inputs)
        return Feed(context, *self.structure(), self._molar_masses(context.mixture) if by_mass else None)

    def _molar_masses(self, mixture: Mixture) -> np.ndarray | None:
        """All of them if they can be had, so that every stream is reported by mass too."""
        try:
            return mixture.molar_masses()
        except InvalidInput:
            if self.strength is not None:
                raise
        needed = [
            name
            for name, amount in self.amounts.items()
            if self.flows is None or on_its_basis(("flows",), amount) != ("flows",)
        ]
        # Any other is only ever multiplied by a share of zero.
        return np.array(
            [
                mixture.components.constant(name, "molar_mass") if name in needed else 1.0
                for name in mixture.names
            ]
        )
