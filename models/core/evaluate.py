"""The value of a Pyomo expression whose parts are shared."""

from collections.abc import Callable
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core.expr.numeric_expr import NumericExpression

_kinds: dict[type, str] = {}


class Evaluator:
    """Works out each part once, so it serves one state of the model only.

    Pyomo's own `value` walks a part every time that it occurs, which for the largest of N trays is N times.
    """

    def __init__(self) -> None:
        self._known: dict[int, Any] = {}
        self._kept: list[Any] = []
        """So that the id of a node cannot pass to another."""
        self.named: list[tuple[Any, Any]] = []
        """The named expressions that it has met, with their values."""

    def __call__(self, node: Any) -> Any:
        kind = _kinds.get(node.__class__) or _kinds.setdefault(node.__class__, _classify(node))
        if kind == "number":
            return node
        if kind == "leaf":
            return node()
        if (number := self._known.get(id(node))) is None:
            number = self._known[id(node)] = node._apply_operation(list(map(self.__call__, node.args)))
            self._kept.append(node)
            if kind == "named":
                self.named.append((node, number))
        return number


def _classify(node: Any) -> str:
    if node.__class__ in native_types or not hasattr(node, "is_expression_type"):
        return "number"
    if not node.is_expression_type():
        return "leaf"
    return "named" if node.is_named_expression_type() else "operation"


def value(expression: Any) -> Any:
    """In place of Pyomo's `value`, for a formula that may hold a diameter or a cost."""
    return Evaluator()(expression)


class Reported(NumericExpression):
    """A result that `compute` works out on floats from the values of `parts`. No equation can hold it."""

    def __init__(self, name: str, compute: Callable[..., Any], *parts: Any) -> None:
        self._args_ = parts
        self._name, self._compute = name, compute

    @property
    def args(self) -> Any:
        return self._args_

    def nargs(self) -> int:
        return len(self._args_)

    def _apply_operation(self, values: Any) -> Any:
        return self._compute(*values)

    def __str__(self) -> str:
        return f"{self._name} is only reported, and"
