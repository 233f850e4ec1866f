"""A Figure as the bytes of a file, the same from one run to the next."""

import io
from contextlib import nullcontext
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from traywise.figures.style import unknown_glyphs_allowed

DPI = 300
# Text stays text, and PDF gets TrueType fonts, which journals ask for.
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "traywise", "pdf.fonttype": 42}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def render(figure: Figure, form: str) -> bytes:
    """`form` is "png", "svg" or "pdf"."""
    file = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), unknown_glyphs_allowed() if form == "svg" else nullcontext():
        figure.savefig(file, format=form, dpi=DPI, metadata=_UNDATED[form])
    return file.getvalue()
