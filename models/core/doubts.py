"""A reason why an answer may not describe the real plant."""

from typing import Literal, NamedTuple


class Doubt(NamedTuple):
    """Its message says what is wrong, roughly by how much, and what to write instead."""

    kind: Literal["model", "data", "substance", "phases", "another_answer"]
    message: str
