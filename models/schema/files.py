"""Text and TOML files as editors and spreadsheets save them, and settings from the command line."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import QUOTED

MAX_BYTES = 5_000_000
MAX_NESTING = 32

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# tomllib takes quadratic time over a dotted key, so a long one is refused before it gets there.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*){{{MAX_NESTING}}}""")


def read_text(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with plain line ends."""
    name = os.fspath(path)
    if os.path.isdir(name):
        raise InvalidInput(f"{name} is a folder, not a file.")
    try:
        with Path(os.path.expanduser(name)).open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InvalidInput(f"There is no file {name}.") from None
    except (OSError, ValueError) as error:
        raise InvalidInput(f"Cannot read {name}: {getattr(error, 'strerror', None) or error}.") from None
    if len(data) > limit:
        raise InvalidInput(f"{name} is larger than the limit of {limit // 1_000_000} MB.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InvalidInput(f"{name} is a workbook or a document, not text. Save it as CSV or plain text.")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\x00-\x08\x0e-\x1f]", text):
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InvalidInput(f"{name} is not a text file. Save it as plain text in UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    if data.count(0) > len(data) / 4:
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file."""
    text, name = read_text(path), os.fspath(path)
    # Text pasted from a web page or a document has spaces that TOML does not know.
    text = re.sub("[\u00a0\u2002-\u200a\u202f]", " ", text)
    try:
        data = _loads(text, name)
    except tomllib.TOMLDecodeError as error:
        raise InvalidInput(f"{name}{_syntax_problem(text, str(error))}") from None
    if not data:
        raise InvalidInput(f"{name} is empty. `traywise examples NAME` prints a case to start from.")
    return data


def _loads(text: str, name: str) -> dict[str, Any]:
    too_deep = InvalidInput(f"{name} is nested deeper than the limit of {MAX_NESTING} levels.")
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:
        raise InvalidInput(f"{name} holds a number with too many digits.") from None
    level: list[Any] = [data]
    for _ in range(MAX_NESTING):
        items = (item for one in level for item in (one.values() if isinstance(one, dict) else one))
        level = [item for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return data


def _syntax_problem(text: str, message: str) -> str:
    place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)
    reason = place[1] if place else message.removesuffix(" (at end of document)")
    number = int(place[2]) if place else text.rstrip().count("\n") + 1
    line = text.split("\n")[number - 1].strip()[:120]
    bare = re.sub(QUOTED, '""', line).partition("#")[0]
    if "overwrite" in reason or "twice" in reason or "Duplicate" in reason:
        hint = "This key or table is given twice. Keep one."
    elif line.startswith("```"):
        hint = "This is Markdown, not part of the case. Remove the line."
    elif re.search("[“”‘’]", bare):
        hint = 'Use straight quotes (").'
    elif "\\" in line:
        hint = "Write a file path with / in place of \\."
    elif re.search(r"=\s*-?\d+,\d", bare):
        hint = "Write decimals with a point."
    elif re.search(r"=\s*-?\.\d", bare):
        hint = "Write a zero before the point, as in 0.5."
    elif re.search(r"=\s*-?\d+\.(?!\d)", bare):
        hint = "Write a digit after the point, as in 5.0."
    elif re.search(r"=\s*(?:True|False|TRUE|FALSE)\b", bare):
        hint = "Write true and false in small letters."
    elif re.match(r"[\w.-]+(?: +[\w.-]+)+ *=", bare):
        hint = 'Join the words of a key with _, or put a name with spaces in quotes, as in k."acetic acid".'
    elif re.search(r"=\s*(?:[-\d.]+\s*(?![eE][-+\d])[^\s\d.,}\]_]|(?!true|false)[^\W\d])", bare):
        hint = 'Put text, and a number with its unit, in quotes, as in "25 degC".'
    else:
        hint = f"{reason}."
    return f", line {number}: cannot read `{line}`. {hint}"


def parse_setting(setting: str) -> tuple[str, object]:
    """The path and value of `PATH=VALUE`. The value is read as TOML if it is that, else kept as text."""
    match = re.fullmatch(rf"""((?:{QUOTED}|[^="'])+)=(.*)""", setting, re.DOTALL)
    if not match or not match[1].strip() or not match[2].strip():
        raise InvalidInput(f'{setting[:120]!r} is not PATH=VALUE. Write it like "feed.temperature=25 degC".')
    path, text = match[1].strip(), match[2].strip()
    text = re.sub("[“”]", '"', text) if text.startswith(("“", "”")) else text
    # 101,325 stays as it is, to be refused where its key is known.
    if re.fullmatch(r"-?\d+,\d+", text) and not re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        text = text.replace(",", ".")
    try:
        data = _loads(f"value = {text}", path)
    except tomllib.TOMLDecodeError:
        return path, text
    return path, data["value"] if len(data) == 1 else text
