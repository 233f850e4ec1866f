"""The base of the case schema, and pydantic's errors in the user's words."""

import functools
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.paths import Path, format_path, parse_path

Model = TypeVar("Model", bound=BaseModel)
as_list = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Words = Annotated[list[str], as_list]
"""A list of text, in which a single entry needs no brackets."""


class Located(InvalidInput):
    """A problem that keeps its path, so that an enclosing table can put its own in front."""

    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(f"{format_path(path)}: {problem}" if path else problem)
        self.path, self.problem = path, problem

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return Located, (self.path, self.problem)


class KeyTable(BaseModel):
    """A table of a case file. Keys match in any letter case, and an unknown one is refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        fields = _fields(cls)
        folded = {name.casefold(): name for name in fields}
        matched = {}
        for key, value in data.items():
            name = key if key in fields else folded.get(str(key).casefold())
            if name is None:
                raise Located((str(key),), f"unknown key. {suggest(str(key), fields)}".strip())
            if name in matched:
                raise Located((name,), "given twice, in different letter case. Keep one.")
            if _holds_bool(value) and fields[name]:
                raise Located((name,), "true or false cannot stand for a number.")
            matched[name] = value
        return matched


@functools.cache
def _fields(table: type[KeyTable]) -> dict[str, bool]:
    """Each key, and whether pydantic would read `true` there as 1."""
    keys = {}
    for name, field in table.model_fields.items():
        kinds = _kinds(field.annotation)
        keys[field.alias or name] = (int in kinds or float in kinds) and bool not in kinds
    return keys


def _kinds(annotation: Any) -> list[Any]:
    return [annotation, *(kind for argument in get_args(annotation) for kind in _kinds(argument))]


def _holds_bool(value: Any) -> bool:
    items = value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else [value]
    return any(isinstance(item, bool) for item in items)


def choice(*options: str) -> BeforeValidator:
    """The validator of a field that holds one of `options`."""
    return BeforeValidator(lambda value: choose(value, options))


def choose(value: Any, options: Sequence[str]) -> str:
    """The option that `value` is, in any letter case, and with a space or a hyphen for an underscore."""
    word = _fold(value) if isinstance(value, str) else None
    for option in options:
        if _fold(option) == word:
            return option
    raise InvalidInput(f"{_show(value)} is not a choice here. {suggest(str(value), options)}")


def _fold(word: str) -> str:
    return word.strip().casefold().replace(" ", "_").replace("-", "_")


def flatten(table: Any, is_leaf: Any = None) -> dict[str, Any]:
    """Nested keys as paths. TOML reads `a.b = 1` as nested tables, and `"a.b" = 1` as one key."""
    if not isinstance(table, Mapping):
        raise InvalidInput("must be a table of PATH = value.")
    flat: dict[str, Any] = {}

    def visit(path: Path, value: Any) -> None:
        if isinstance(value, Mapping) and not (is_leaf and is_leaf(value)):
            for key, item in value.items():
                visit((*path, str(key)), item)
        elif format_path(path) in flat:
            raise Located(path, "given twice. Keep one.")
        else:
            flat[format_path(path)] = value

    for key, value in table.items():
        visit(parse_path(key), value)
    return flat


def validate(model_class: type[Model], data: Any, where: Path = ()) -> Model:
    """`data` as a `model_class`, or one InvalidInput that names the key, with `where` in front."""
    try:
        return model_class.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    problems = [(*_explain(error, data, where), error["type"]) for error in errors]
    # Each arm of a union complains. The one that got furthest into the value is the one that was meant.
    first = problems[0][0]
    related = [problem for problem in problems if problem[0][: len(first)] == first]
    path, problem, _ = max(related, key=lambda p: (len(p[0]), p[2] not in _EXPECTED))
    if len(related) > 1 and all(p[0] == first and p[2] in _EXPECTED for p in related):
        expected = dict.fromkeys(_expected(errors[problems.index(p)]) for p in related)
        problem = f"must be {' or '.join(expected)}, not {_show(errors[0]['input'])}."
    raise Located(path, problem)


_EXPECTED = {
    **dict.fromkeys(["int_type", "int_parsing", "int_from_float", "int_parsing_size"], "a whole number"),
    **dict.fromkeys(["float_type", "float_parsing"], "a number"),
    **dict.fromkeys(["bool_type", "bool_parsing"], "true or false"),
    **dict.fromkeys(["list_type", "tuple_type", "set_type", "frozen_set_type"], "a list in [ ]"),
    **dict.fromkeys(["dict_type", "mapping_type", "model_type", "model_attributes_type"], "a table of keys"),
    **dict.fromkeys(["literal_error", "enum"], "{expected}"),
    "string_type": "text in quotes",
}
_LIMITS = {
    "finite_number": "a finite number",
    "greater_than": "more than {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "less than {lt}",
    "less_than_equal": "at most {le}",
    "string_too_short": "text of {min_length} or more characters",
    "string_too_long": "text of at most {max_length} characters",
}


def _expected(error: Mapping[str, Any]) -> str:
    return (_EXPECTED | _LIMITS)[error["type"]].format(**error.get("ctx", {}))


def _explain(error: Mapping[str, Any], data: Any, where: Path) -> tuple[Path, str]:
    kind, context = error["type"], error.get("ctx", {})
    path = (*where, *_written_path(error["loc"], data, missing=kind == "missing"))
    cause = context.get("error")
    if isinstance(cause, Located):
        absolute = path and cause.path[: len(path)] == path
        return (cause.path if absolute else path + cause.path), cause.problem
    if isinstance(cause, Exception):
        return path, str(cause)
    if kind in _EXPECTED or kind in _LIMITS:
        return path, f"must be {_expected(error)}, not {_show(error['input'])}."
    if kind == "missing":
        return path, "missing. Add it."
    if kind == "extra_forbidden":
        return path, "unknown key."
    if kind == "too_short":
        return path, f"needs {context['min_length']} or more entries, not {context['actual_length']}."
    if kind == "too_long":
        return path, f"takes at most {context['max_length']} entries, not {context['actual_length']}."
    if kind.startswith("union_tag"):
        path = (*path, context["discriminator"].strip("'"))
        if "tag" not in context:
            return path, "missing. Add it."
        tags = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
        return path, f"{_show(context['tag'])} is not a choice here. {suggest(context['tag'], tags)}"
    return path, f"{_show(error['input'])} cannot be used here."


def _written_path(location: tuple[int | str, ...], data: Any, missing: bool) -> Path:
    """The keys that the user wrote, without pydantic's labels for the arms of a union. Lists count from 1."""
    path = []
    for count, part in enumerate(location, 1):
        keys = {str(key).casefold(): key for key in data} if isinstance(data, Mapping) else {}
        if str(part).casefold() in keys:
            data = data[part if part in data else keys[str(part).casefold()]]
        elif isinstance(data, list | tuple) and isinstance(part, int):
            data, part = data[part] if part < len(data) else None, part + 1
        elif not (missing and count == len(location)):
            continue
        path.append(str(part))
    return tuple(path)


def _show(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
