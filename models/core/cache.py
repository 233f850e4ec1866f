"""Remembering what is slow to look up in a library. The folder is safe to delete at any time."""

import contextlib
import functools
import hashlib
import json
import os
import re
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, TypeAlias

import platformdirs

from traywise.models.core.errors import InvalidInput
from traywise.models.core.files import write_atomically

Json: TypeAlias = Any
"""None, booleans, numbers, text, and lists and text-keyed dicts of those."""

FORMAT = 1
"""Raise this whenever the content of any entry changes its meaning."""

_memory: dict[tuple[str | None, str], bytes] = {}


def cached(name: str, libraries: Sequence[str], compute: Callable[[], Json]) -> Json:
    """`compute()`, remembered under `name` for as long as `libraries` keep their versions.

    Every call returns a fresh copy that has been through JSON, so the first run sees what later ones do.
    """
    key = json.dumps([FORMAT, name, {library: _version(library) for library in sorted(libraries)}])
    folder = os.environ.get("TRAYWISE_CACHE")
    if (folder, key) not in _memory:
        stem = re.sub(r"[^A-Za-z0-9]+", "-", name)[:40] + "-" + _checksum(key, b"")[:24].decode()
        file = Path(os.path.expanduser(folder or platformdirs.user_cache_dir("traywise")), f"{stem}.json")
        content = _read(file, key)
        if content is None:
            content = json.dumps(compute()).encode()
            with contextlib.suppress(OSError, InvalidInput):
                file.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(file, _entry(key, content))
        _memory[folder, key] = content
    return json.loads(_memory[folder, key])


def _read(file: Path, key: str) -> bytes | None:
    try:
        entry = file.read_bytes()
    except OSError:
        return None
    content = entry.partition(b"\n")[2][:-1]
    return content if entry == _entry(key, content) else None


def _entry(key: str, content: bytes) -> bytes:
    return b'["%s",\n%s]' % (_checksum(key, content), content)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()


@functools.cache
def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None
