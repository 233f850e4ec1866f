"""The user's own classes, packed for the workers of a sweep."""

import pickle
import sys

import cloudpickle

from traywise.flowsheets.case.case import Case
from traywise.models.core.errors import InvalidInput
from traywise.models.registry import PROPERTY_MODELS, UNITS

_FIX = "Sweep on one worker, or put the class in a package with an entry point, installed for every worker."


def pack(case: Case) -> bytes:
    """The code of the case's classes that this program registered. A worker finds entry points by itself."""
    named = [(PROPERTY_MODELS, case.thermo.model), *((UNITS, table.type) for table in case.units.values())]
    classes = list(
        dict.fromkeys(r[kind] for r, kind in named if kind in r.outside and not r.offered_by(kind))
    )
    # A worker may not be able to import the module that a class is in.
    modules = {sys.modules[c.__module__] for c in classes if c.__module__ in sys.modules}
    modules = {m for m in modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()}
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(classes))
    except (pickle.PicklingError, TypeError) as error:
        names = ", ".join(cls.__name__ for cls in classes)
        raise InvalidInput(f"workers: the code of {names} cannot be sent to them ({error}). {_FIX}") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def unpack(packed: bytes) -> None:
    """Register, on a worker, what the program that started the sweep has packed."""
    try:
        classes = pickle.loads(packed)
    except ImportError as error:
        raise InvalidInput(
            f"workers: a class of yours needs a module that they lack ({error}). {_FIX}"
        ) from None
    for cls in classes:
        cls.registry.outside[cls.kind] = cls
