"""Writing a file so that a reader sees the old content or the new, never a part."""

import contextlib
import os
import shutil
from pathlib import Path

from traywise.models.core.errors import InvalidInput


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write `data`, text as UTF-8. The folder must exist."""
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    try:
        target = Path(path).expanduser()
        if target.is_dir():
            raise OSError("it is a folder")
        if target.exists() and not target.is_file():
            # A pipe or a device such as /dev/stdout must be written to, not replaced.
            target.write_bytes(content)
        else:
            _replace(target.resolve(), content)
    except FileNotFoundError:
        raise InvalidInput(f"Cannot write {os.fspath(path)}: its folder does not exist.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InvalidInput(f"Cannot write {os.fspath(path)}: {reason}. Choose another path.") from None


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    draft = target.with_name(f".traywise-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
