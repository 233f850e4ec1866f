"""The packaged cases."""

import os
import tomllib
from pathlib import Path

from traywise.models.core.errors import InvalidInput, suggest


def _files() -> dict[str, Path]:
    return {file.stem: file for file in sorted(Path(__file__).parent.glob("*.toml"))}


def titles() -> dict[str, str]:
    """Each example's title, by name."""
    return {name: tomllib.loads(file.read_text("utf-8"))["title"] for name, file in _files().items()}


def locate(name_or_path: str | os.PathLike[str]) -> Path:
    """The file at that path if there is one, else the example of that name."""
    text = os.fspath(name_or_path)
    path = Path(os.path.expanduser(text))
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    files = _files()
    name = text.casefold().replace("-", "_")
    if name in files:
        return files[name]
    if text and os.path.isdir(path):
        raise InvalidInput(f"{text} is a folder. Give a case file or the name of an example.")
    # A mistyped or missing file is never replaced by an example: that would solve another case.
    beside = [str(file) for file in path.parent.glob("*.toml")] if os.path.isdir(path.parent) else []
    hint = suggest(text, [*files, *beside])
    if not hint.endswith("?"):
        hint = "`traywise examples` lists the examples."
    raise InvalidInput(f"There is no file or example {text!r}. {hint}")
