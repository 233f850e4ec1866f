"""The classes that a case may name: units by their `type`, and property models by their `model`.

A case never names code. It names a `kind`, which stands for a class of our own, for one that the program
has registered, or for an entry point of an installed package.
"""

import pkgutil
import re
from functools import cached_property
from importlib import import_module, metadata
from typing import Any, TypeVar

from traywise.models.core.errors import InvalidInput

Class = TypeVar("Class", bound=type)


class Registry:
    """Classes by their `kind`. Ours are all those that are registered under `package`.

    An outside class wins over ours, so that a kind which a later release adds breaks no program.
    """

    def __init__(self, what: str, package: str, group: str) -> None:
        self.what, self.package, self.group = what, package, group
        self._own: dict[str, Any] = {}
        self.outside: dict[str, Any] = {}

    def add(self, cls: Any) -> None:
        kind = vars(cls).get("kind")
        if not isinstance(kind, str) or not re.fullmatch(r"[a-z][a-z0-9_]{0,99}", kind):
            raise InvalidInput(
                f'{cls.__name__}.kind: give the class a name for case files, as in kind = "my_model", '
                "of small letters, digits and _."
            )
        _check(cls)
        (self._own if cls.__module__.startswith(f"{self.package}.") else self.outside)[kind] = cls

    @cached_property
    def built_in(self) -> dict[str, Any]:
        for module in pkgutil.walk_packages(import_module(self.package).__path__, f"{self.package}."):
            import_module(module.name)
        return dict(sorted(self._own.items()))

    @cached_property
    def _entry_points(self) -> dict[str, list[metadata.EntryPoint]]:
        found: dict[str, list[metadata.EntryPoint]] = {}
        for point in metadata.entry_points(group=self.group):
            found.setdefault(point.name, []).append(point)
        return found

    def kinds(self) -> list[str]:
        """Every name that a case may use. No outside package is imported for this."""
        return list(dict.fromkeys([*self.built_in, *self.outside, *self._entry_points]))

    def loaded(self) -> dict[str, Any]:
        """The classes that are in memory, by kind."""
        return self.built_in | self.outside

    def __getitem__(self, kind: str) -> Any:
        if kind not in self.outside and kind in self._entry_points:
            self.outside[kind] = self._load(*self._entry_points[kind])
        return self.outside.get(kind) or self.built_in[kind]

    def _load(self, point: metadata.EntryPoint, *rivals: metadata.EntryPoint) -> Any:
        if rivals := tuple(rival for rival in rivals if rival.value != point.value):
            raise InvalidInput(
                f"{_package(point)} and {_package(rivals[0])} both offer the {self.what} {point.name!r}. "
                "Uninstall one."
            )
        problem = f"{_package(point)} offers the {self.what} {point.name!r} as {point.value}, which"
        try:
            cls = point.load()
        except Exception as error:
            raise InvalidInput(f"{problem} fails to load: {type(error).__name__}: {error}") from error
        if not isinstance(cls, type) or getattr(cls, "registry", None) is not self:
            raise InvalidInput(f"{problem} is no {self.what}. Derive it from its base in traywise.extend.")
        if vars(cls).get("kind") != point.name:
            raise InvalidInput(f'{problem} has another kind. Write kind = "{point.name}" in the class.')
        _check(cls)
        return cls

    def offered_by(self, kind: str) -> str | None:
        """The installed package whose entry point is the class in use for `kind`, if there is one."""
        home = self[kind].__module__.partition(".")[0]
        points = [
            point for point in self._entry_points.get(kind, []) if point.module.partition(".")[0] == home
        ]
        return _package(points[0]) if points else None

    def credit(self, kind: str, sources: dict[str, str], warnings: list[str]) -> None:
        """Add to a result's sources where an outside class is from, and warn if it hides one of ours."""
        if (cls := self.outside.get(kind)) is None:
            return
        origin = f"the class {cls.__module__}.{cls.__qualname__}"
        if package := self.offered_by(kind):
            origin += f" of {package}"
        sources[f"{kind}: {self.what}"] = origin
        if kind in self.built_in:
            warnings.append(f"The {self.what} {kind!r} is {origin}, not the one that comes with traywise.")


def _check(cls: Any) -> None:
    """Refuse a class whose `Table` is not derived from that of its base, or that its base finds at fault."""
    base = next(parent for parent in reversed(cls.__mro__) if "registry" in vars(parent))
    if not (isinstance(cls.Table, type) and issubclass(cls.Table, base.Table)):
        raise InvalidInput(f"{cls.__name__}.Table: derive it from UnitTable, or from PropertyModel.Table.")
    cls.check_class()


def _package(point: metadata.EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else point.module


UNITS = Registry("unit", "traywise.models.units", "traywise.units")
PROPERTY_MODELS = Registry("property model", "traywise.models.thermo", "traywise.property_models")


def register(cls: Class) -> Class:
    """Class decorator that lets a flowsheet name a unit or a property model by its `kind`.

    A later class of the same kind replaces the earlier, as when a notebook's cell is run again.
    """
    registry = getattr(cls, "registry", None)
    if not isinstance(cls, type) or not isinstance(registry, Registry):
        raise InvalidInput(f"register takes a subclass of Unit or PropertyModel, not {cls!r}.")
    registry.add(cls)
    return cls
