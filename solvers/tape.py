"""Pyomo expressions as a flat list of operations, so that blocks of one shape can be recognised."""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, TypeAlias

import casadi
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr import relational_expr

Tape: TypeAlias = tuple[tuple[Any, ...], tuple[int, ...]]
"""The steps, and which of them are the results.

A step is None for the next symbol, a float for a constant, or (operation, earlier steps...).
"""


class UnsupportedModel(ValueError):
    """The model has several objectives, or a function whose derivatives are not known."""


_BY_CLASS = (
    (nodes.SumExpression, "sum"),
    (nodes.ProductExpression, "mul"),
    (nodes.DivisionExpression, "div"),
    (nodes.NegationExpression, "neg"),
    (nodes.PowExpression, "pow"),
    (nodes.UnaryFunctionExpression, "function"),
    (nodes.Expr_ifExpression, "if"),
    (nodes.MaxExpression, "max"),
    (nodes.MinExpression, "min"),
    (relational_expr.InequalityExpression, "comparison"),
    (relational_expr.RangedExpression, "comparison"),
    (relational_expr.EqualityExpression, "eq"),
)
_FUNCTIONS = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
# The operators of an SX take eight times as long as these, in choosing among their overloads.
_ADD, _SUB, _MUL, _DIV = (
    partial(casadi.SX.binary, getattr(casadi, f"OP_{name}")) for name in ("ADD", "SUB", "MUL", "DIV")
)
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *terms: reduce(_ADD, terms) if terms else casadi.SX(0.0),
    "sub": _SUB,
    "mul": _MUL,
    "div": _DIV,
    "pow": operator.pow,
    "eq": operator.eq,
    "<=": operator.le,
    "<": operator.lt,
    "<= <=": lambda low, x, high: casadi.logic_and(low <= x, x <= high),
    "<= <": lambda low, x, high: casadi.logic_and(low <= x, x < high),
    "< <=": lambda low, x, high: casadi.logic_and(low < x, x <= high),
    "< <": lambda low, x, high: casadi.logic_and(low < x, x < high),
    "max": lambda *terms: reduce(casadi.fmax, terms),
    "min": lambda *terms: reduce(casadi.fmin, terms),
    "if": casadi.if_else,
    "abs": casadi.fabs,
    **{name: getattr(casadi, name) for name in _FUNCTIONS.split()},
    **{
        name: partial(casadi.SX.unary, getattr(casadi, f"OP_{name.upper()}"))
        for name in ("neg", "exp", "log")
    },
}
_kinds: dict[type, str] = dict.fromkeys(native_numeric_types, "constant")


def _classify(node: Any) -> str:
    if type(node) in native_numeric_types or (not node.is_expression_type() and node.is_constant()):
        return "constant"
    if node.is_named_expression_type():
        return "named"
    if not node.is_expression_type():
        return "symbol"
    for base, kind in _BY_CLASS:
        if isinstance(node, base):
            return kind
    raise UnsupportedModel(f"{str(node)[:80]} cannot be differentiated")


def _signs(comparison: Any) -> str:
    strict = comparison.strict
    return " ".join("<" if one else "<=" for one in (strict if isinstance(strict, tuple) else [strict]))


def record(differences: Sequence[tuple[Any, Any]]) -> tuple[Tape, list[Any], list[Any]]:
    """The tape of each `left - right`, its symbols (variables and parameters), and its named expressions."""
    steps: list[Any] = []
    symbols: list[Any] = []
    named: list[Any] = []
    seen: dict[int, int] = {}
    known = seen.get

    def visit(node: Any) -> int:
        step: Any
        kind = _kinds.get(node.__class__) or _kinds.setdefault(node.__class__, _classify(node))
        if kind == "constant":
            steps.append(float(node))
            return len(steps) - 1
        if kind == "symbol":
            symbols.append(node)
            step = None
        elif kind == "named":
            named.append(node)
            step = ("sum", known(id(node.expr)) or visit(node.expr))
        else:
            step = [node.getname() if kind == "function" else _signs(node) if kind == "comparison" else kind]
            for argument in node.args:
                step.append(known(id(argument)) or visit(argument))
            step = tuple(step)
        seen[id(node)] = place = len(steps)
        steps.append(step)
        return place

    steps.append(0.0)  # So that no real step is number zero, which is false.
    results = []
    for left, right in differences:
        steps.append(("sub", known(id(left)) or visit(left), known(id(right)) or visit(right)))
        results.append(len(steps) - 1)
    return (tuple(steps), tuple(results)), symbols, named


def replay(tape: Tape) -> tuple[Any, Any]:
    """The symbols and the results of a tape, as CasADi vectors."""
    steps, results = tape
    inputs = casadi.SX.sym("w", steps.count(None))
    symbols = iter(casadi.vertsplit(inputs))
    values: list[Any] = []
    # A step that repeats another is that one, which leaves less to differentiate.
    places: list[int] = []
    known: dict[Any, int] = {}
    for step in steps:
        if step.__class__ is tuple:
            step = (step[0], *[places[i] for i in step[1:]])
        places.append(len(values) if step is None else known.setdefault(step, len(values)))
        if places[-1] < len(values):
            continue
        if step is None:
            values.append(next(symbols))
        elif step.__class__ is float:
            values.append(casadi.SX(step))
        elif step[0] in _OPERATIONS:
            values.append(_OPERATIONS[step[0]](*[values[i] for i in step[1:]]))
        else:
            raise UnsupportedModel(f"{step[0]} cannot be differentiated")
    return inputs, casadi.vertcat(*[values[places[i]] for i in results])
