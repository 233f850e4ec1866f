"""Reasons why an answer, or a refusal, may not describe the real plant."""
