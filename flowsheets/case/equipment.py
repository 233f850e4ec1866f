"""`[units.NAME]` for everything but columns."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path
from traywise.models.schema.inputs import FREE, input_of, match, match_keys
from traywise.models.schema.quantities import Quantity
from traywise.models.schema.table import Located, Words
from traywise.models.units.exchanger import Exchanger
from traywise.models.units.heater import Drum, Heater
from traywise.models.units.makeup import Makeup
from traywise.models.units.mixer import Mixer, Splitter
from traywise.models.units.pump import Pump, Valve
from traywise.models.units.table import Name, UnitTable
from traywise.models.units.unit import BuildContext

Pressure = Annotated[Any, input_of("pressure")]
PressureChange = Annotated[Any, input_of("pressure_drop")]


class _OneInlet(UnitTable):
    inlet: str

    def inlet_names(self) -> list[str]:
        return [self.inlet]

    def resolve(self, name: str, stream: Callable[[str], str], components: list[str]) -> None:
        self.inlet = stream(self.inlet)


class _Passage(_OneInlet):
    outlet: Name

    def outlet_names(self) -> list[str]:
        return [self.outlet]


class _Heating(_OneInlet):
    INPUTS = ("pressure", "pressure_drop")
    SPECS = ("temperature", "duty", "vapor_fraction")
    CHOICES = (INPUTS, SPECS)

    pressure: Pressure = None
    pressure_drop: PressureChange = None
    temperature: Annotated[Any, input_of("temperature")] = None
    duty: Annotated[Any, input_of("duty")] = None
    vapor_fraction: Annotated[Any, input_of("vapor_fraction")] = None


class HeaterTable(_Heating, _Passage):
    def build(self, context: BuildContext) -> Heater:
        return Heater(context, self.inlet, [self.outlet])


class FlashTable(_Heating):
    vapor: Name
    liquid: Name

    def outlet_names(self) -> list[str]:
        return [self.vapor, self.liquid]

    def liquid_outlets(self, inlet: str) -> list[str]:
        return [self.liquid]

    def build(self, context: BuildContext) -> Drum:
        return Drum(context, self.inlet, self.outlet_names())


class _PressureChanger(_Passage):
    pressure: Pressure = None

    @model_validator(mode="after")
    def _check_pressure(self) -> Self:
        if all(getattr(self, key) is None for key in self.CHOICES[0]):
            raise InvalidInput(f"give its outlet {' or its '.join(self.CHOICES[0])}.")
        return self


class ValveTable(_PressureChanger):
    INPUTS = ("pressure", "pressure_drop")
    CHOICES = (INPUTS,)

    pressure_drop: PressureChange = None

    def build(self, context: BuildContext) -> Valve:
        return Valve(context, self.inlet, self.outlet)


class PumpTable(_PressureChanger):
    INPUTS = ("pressure", "pressure_rise", "efficiency", "density")
    CHOICES = (INPUTS[:2],)

    pressure_rise: PressureChange = None
    density: Annotated[Any, input_of("density")] = None
    efficiency: Annotated[Any, input_of("efficiency")] = Quantity(0.7, "dimensionless", "")

    @model_validator(mode="after")
    def _check_efficiency(self) -> Self:
        if self.efficiency != FREE and self.efficiency.value > 1:
            raise Located(("efficiency",), "must be at most 1.")
        return self

    def build(self, context: BuildContext) -> Pump:
        try:
            return Pump(context, self.inlet, self.outlet)
        except InvalidInput as error:
            if self.density is not None:
                raise
            raise InvalidInput(
                f"units.{context.name}.density: missing, and the databank lacks a liquid volume. "
                'Add it, as in "900 kg/m3".'
            ) from error


class ExchangerTable(UnitTable):
    INPUTS = ("hot_pressure_drop", "cold_pressure_drop")
    SPECS = ("approach", "ua", "duty")
    CHOICES = (SPECS,)

    hot_inlet: str
    hot_outlet: Name
    cold_inlet: str
    cold_outlet: Name
    approach: Annotated[Any, input_of("approach")] = None
    ua: Annotated[Any, input_of("ua")] = None
    duty: Annotated[Any, input_of("duty")] = None
    hot_pressure_drop: PressureChange = None
    cold_pressure_drop: PressureChange = None
    zones: int = Field(4, ge=1, le=50)

    @model_validator(mode="after")
    def _check_duty(self) -> Self:
        if isinstance(self.duty, Quantity) and self.duty.value < 0:
            raise Located(("duty",), "it is the heat that goes from hot to cold, so give it without a sign.")
        return self

    def inlet_names(self) -> list[str]:
        return [self.hot_inlet, self.cold_inlet]

    def outlet_names(self) -> list[str]:
        return [self.hot_outlet, self.cold_outlet]

    def liquid_outlets(self, inlet: str) -> list[str]:
        return [self.hot_outlet if inlet == self.hot_inlet else self.cold_outlet]

    def resolve(self, name: str, stream: Callable[[str], str], components: list[str]) -> None:
        self.hot_inlet, self.cold_inlet = stream(self.hot_inlet), stream(self.cold_inlet)

    def structure(self) -> Any:
        return super().structure(), self.zones

    def build(self, context: BuildContext) -> Exchanger:
        return Exchanger(context, self.inlet_names(), self.outlet_names(), self.zones)


class MixerTable(UnitTable):
    INPUTS = ("pressure",)

    inlets: list[str] = Field(min_length=2)
    outlet: Name
    pressure: Pressure = None

    def inlet_names(self) -> list[str]:
        return self.inlets

    def outlet_names(self) -> list[str]:
        return [self.outlet]

    def resolve(self, name: str, stream: Callable[[str], str], components: list[str]) -> None:
        self.inlets = [stream(inlet) for inlet in self.inlets]

    def needs_enthalpy(self) -> bool:
        return False

    def build(self, context: BuildContext) -> Mixer:
        return Mixer(context, self.inlets, self.outlet)


class SplitterTable(_OneInlet):
    outlets: list[Name] = Field(min_length=2, max_length=50)
    fractions: dict[str, Annotated[Any, input_of("fractions")]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_fractions(self) -> Self:
        self.fractions = match_keys(self.fractions, self.outlets, "one of the outlets", ("fractions",))
        given = [fraction.value for fraction in self.fractions.values() if fraction != FREE]
        if sum(given) > 1 + 1e-9 or (len(given) == len(self.outlets) and sum(given) < 1 - 1e-9):
            raise Located(
                ("fractions",), f"they add up to {sum(given):.7g}. With all outlets they must make 1."
            )
        return self

    def outlet_names(self) -> list[str]:
        return self.outlets

    def specs(self) -> dict[Path, Quantity]:
        given = [(("fractions", name), share) for name, share in self.fractions.items() if share != FREE]
        return dict(given[: len(self.outlets) - 1])

    def needs_enthalpy(self) -> bool:
        return False

    def build(self, context: BuildContext) -> Splitter:
        return Splitter(context, self.inlet, self.outlets)


class MakeupTable(_Passage):
    INPUTS = ("temperature",)

    components: Words = Field(min_length=1)
    temperature: Annotated[Any, input_of("temperature")] = None

    def resolve(self, name: str, stream: Callable[[str], str], components: list[str]) -> None:
        super().resolve(name, stream, components)
        where = ("units", name, "components")
        self.components = [match(c, components, "a component", where) for c in self.components]
        if len(set(self.components)) < len(self.components):
            raise Located(where, "a component is listed twice. Keep one.")

    def structure(self) -> Any:
        return super().structure(), self.components

    def needs_enthalpy(self) -> bool:
        return self.temperature is not None

    def build(self, context: BuildContext) -> Makeup:
        return Makeup(context, self.inlet, self.outlet, self.components)
