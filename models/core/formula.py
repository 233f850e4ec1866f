"""Arithmetic written by the user. It is parsed into a list of steps and never run as Python."""

import ast
import math
import numbers
import operator
import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from traywise.models.core import maths
from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.maths import Array
from traywise.models.core.paths import QUOTED, Path, parse_path

MAX_LENGTH = 5000
MAX_DEPTH = 200

_FUNCTIONS = {"exp": maths.exp, "log": maths.log, "log10": maths.log10, "sqrt": maths.sqrt}
_OPERATORS: dict[type, Callable[..., Array]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_SIGNS = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}\N{DIVISION SIGN}",
    "--***/",
)
_HINTS = {
    "^": "Write a power with **, as in T**2.",
    ",": "Write decimals with a point, and give a function one argument.",
    "%": "Write a percentage as a fraction, as in 0.95.",
    "[": 'Group with ( ). Square brackets hold a name in quotes, as in feed.flows["n-butane"].',
}
_INDEX = rf"\[\s*(?:{QUOTED}|[0-9]+)\s*\]"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+\N{MINUS SIGN}\N{EN DASH}]?[0-9]+)?)"
    r"|(?P<function>[^\W\d]\w*)(?=\s*\()"
    rf"|(?P<path>(?:[^\W\d]\w*|\[\s*(?:{QUOTED})\s*\]|{QUOTED})(?:\.\w+|\.(?:{QUOTED})|{_INDEX})*)"
    r"|(?P<sign>\*\*|\S)"
)

# Steps are in postfix order: push a number, push a path's value, or apply a function to the top n.
_Step: TypeAlias = float | Path | list[Any]


class Formula:
    """A number, or text with + - * / **, exp, log, log10, sqrt and paths. Values are in SI.

    `paths` holds every quantity it names. `constant` is its value if it names none, else None.
    """

    def __init__(self, source: str | float) -> None:
        if isinstance(source, bool) or not isinstance(source, str | numbers.Real):
            raise InvalidInput(f'A formula is a number or text, such as "2.5 * T", not {source!r}.')
        self.source: str | float = source
        try:
            self._steps = _compile(str(source))
        except InvalidInput as error:
            raise InvalidInput(f"The formula {_brief(str(source))} {error}") from None
        self.paths: frozenset[Path] = frozenset(s for s in self._steps if isinstance(s, tuple))
        last = self._steps[-1]
        self.constant: float | None = last if isinstance(last, float) else None
        self.path: Path | None = last if isinstance(last, tuple) else None
        """Set if it is nothing but a path."""
        if not isinstance(source, str) and self.constant is None:
            raise InvalidInput(f"A formula must be a finite number, not {source}.")

    def evaluate(self, lookup: Callable[[Path], Array]) -> Array:
        """The value, given that of each path. Numbers outside a function's domain give nan or inf."""
        values = {path: lookup(path) for path in sorted(self.paths)}
        stack: list[Array] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, list):
                    function, count = step
                    stack[-count:] = [_apply(function, stack[-count:])]
                else:
                    stack.append(values[step] if isinstance(step, tuple) else step)
        return stack[0]

    def __repr__(self) -> str:
        return f"Formula({self.source!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.source == other.source

    def __hash__(self) -> int:
        return hash(self.source)

    def __reduce__(self) -> tuple[type, tuple[str | float]]:
        return Formula, (self.source,)


def split_comparison(text: str) -> tuple[str, str, str]:
    """The two sides of `a <= b`, `a >= b` or `a == b`, and the sign between them."""
    example = 'such as "distillate.mole_fractions.benzene >= 0.95"'
    if not isinstance(text, str):
        raise InvalidInput(f"A comparison is text, {example}, not {text!r}.")
    if len(text) > MAX_LENGTH:
        raise InvalidInput(f"{_brief(text)} is longer than the limit of {MAX_LENGTH} characters.")
    signs = [match for match in re.finditer(rf"{QUOTED}|([<>=!≤≥]+)", text) if match[1]]
    known = {"<=": "<=", ">=": ">=", "==": "==", "≤": "<=", "≥": ">="}
    if len(signs) != 1 or signs[0][1] not in known:
        raise InvalidInput(f"{_brief(text)} needs exactly one of <=, >= and ==, {example}.")
    sign = signs[0]
    return text[: sign.start()].strip(), known[sign[1]], text[sign.end() :].strip()


def _brief(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def _apply(function: Callable[..., Array], arguments: list[Array]) -> Array:
    # Python's own floats would raise on 1/0 and turn (-1)**0.5 complex.
    if all(isinstance(a, float | int | np.number) for a in arguments):
        return float(function(*map(np.float64, arguments)))
    return function(*arguments)


def _compile(text: str) -> list[_Step]:
    if len(text) > MAX_LENGTH:
        raise InvalidInput(f"is longer than the limit of {MAX_LENGTH} characters.")
    too_deep = InvalidInput(f"is nested deeper than the limit of {MAX_DEPTH} operations.")
    skeleton, leaves = _skeleton(text)
    try:
        tree = ast.parse(skeleton, mode="eval")
    except (RecursionError, MemoryError):
        raise too_deep from None
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise too_deep from None
        if skeleton.count("(") != skeleton.count(")"):
            raise InvalidInput("has unbalanced parentheses.") from None
        raise InvalidInput(
            "lacks an operator or a value. Write products with *, as in 2*T, and numbers in SI without units."
        ) from None

    def steps(node: ast.expr, depth: int) -> list[_Step]:
        if depth > MAX_DEPTH:
            raise too_deep
        function: Callable[..., Array]
        match node:
            case ast.Name(id=name) if name in leaves:
                return [leaves[name]]
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                function, operands = _OPERATORS[type(op)], [left, right]
            case ast.UnaryOp(op=sign, operand=operand):
                function, operands = _OPERATORS[type(sign)], [operand]
            case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name in _FUNCTIONS:
                function, operands = _FUNCTIONS[name], [operand]
            case _:
                raise InvalidInput("is not plain arithmetic. Write products with *, as in 2*(T - 273.15).")
        found = [step for operand in operands for step in steps(operand, depth + 1)]
        if all(isinstance(step, float) for step in found):
            return [_finite(_apply(function, found))]
        if function is operator.truediv and found[-1] == 0:
            raise InvalidInput("divides by zero.")
        return [*found, [function, len(operands)]]

    with np.errstate(all="ignore"):
        return steps(tree.body, 0)


def _skeleton(text: str) -> tuple[str, dict[str, _Step]]:
    """The text with a placeholder for each number and path, so that Python's rules for names do not apply."""
    words: list[str] = []
    leaves: dict[str, _Step] = {}
    for token in _TOKEN.finditer(text):
        word = token[0] if token["path"] else token[0].translate(_SIGNS)
        if token["number"] or token["path"]:
            name = f"_{len(leaves)}"
            leaves[name] = _finite(float(word)) if token["number"] else parse_path(word)
            word = name
        elif token["function"]:
            if word.lower() not in _FUNCTIONS:
                hint = "The natural logarithm is log." if word.lower() == "ln" else suggest(word, _FUNCTIONS)
                raise InvalidInput(f"calls the unknown function {word!r}. {hint}")
            word = word.lower()
        elif word not in ("+", "-", "*", "/", "**", "(", ")"):
            hint = _HINTS.get(word, "Use + - * / ** and exp, log, log10, sqrt.")
            raise InvalidInput(f"cannot hold {word!r}. {hint}")
        words.append(word)
    if not words:
        raise InvalidInput("is empty.")
    return " ".join(words), leaves


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise InvalidInput("has a part with no finite value: it overflows, divides by zero or is undefined.")
    return value
