"""A result's doubts, and its routine warnings in groups, so that many of those do not bury one doubt."""

from typing import NamedTuple

from traywise.tables.result import Result

_FAMILIES = {
    "extrapolated to": "correlations are used beyond their range",
    "estimate": "data are estimates",
    "was taken for T": "formulas have t for T",
    "is not counted": "streams enter at a higher pressure than their own",
}
_SEVERAL = 3


class Group(NamedTuple):
    """A warning by itself, or a heading with the warnings that it stands for."""

    heading: str
    members: list[str]


def doubts_of(result: Result) -> list[dict[str, str]]:
    """A result that was saved before there were doubts has none."""
    return list(result.get("doubts") or [])


def grouped_warnings(result: Result) -> list[Group]:
    """The warnings that are no doubts: the lone ones first."""
    doubts, families = {doubt["message"] for doubt in doubts_of(result)}, dict[str, list[str]]()
    for warning in (warning for warning in result.get("warnings") or [] if warning not in doubts):
        families.setdefault(next((h for words, h in _FAMILIES.items() if words in warning), ""), []).append(
            warning
        )
    groups = {heading: lines for heading, lines in families.items() if heading and len(lines) >= _SEVERAL}
    lone = [Group(line, []) for heading, lines in families.items() if heading not in groups for line in lines]
    return lone + [Group(f"{len(lines)} {heading}", lines) for heading, lines in groups.items()]
