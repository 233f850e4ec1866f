"""The three ways in which a case has no answer, each with its status and exit code."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches


class TraywiseError(Exception):
    """Base of every error that is meant for the user."""

    status = "failed"
    exit_code = 4
    doubts: Sequence[Mapping[str, str]] = ()
    """Reasons why the case may not describe the real plant, each with its `kind` and `message`."""


class InvalidInput(TraywiseError, ValueError):
    """Bad input. The message names the key and the fix."""

    status = "invalid"
    exit_code = 2


class Infeasible(TraywiseError):
    """There is evidence that the specs cannot be met. The message says how near one can get."""

    status = "infeasible"
    exit_code = 3


class SolveFailed(TraywiseError):
    """No convergence, or an answer that failed the audit."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` may be a slip for."""
    options = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), options, n=1)
    return options[near[0]] if near else None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them."""
    listed = list(dict.fromkeys(known))
    if near := nearest(word, listed):
        return f"Did you mean {near!r}?"
    return f"Choose from: {', '.join(listed[:24])}{', ...' * (len(listed) > 24)}." if listed else ""
