"""A slice of the cold-start benchmark, and the columns of it that once failed."""

import pytest
from cold_start import trial

# A purity pinched at an azeotrope, and a fraction that two splits can meet, among others.
HARD = [(1, 165), (2026, 13), (2026, 69), (2026, 364), (2026, 374)]


@pytest.mark.parametrize(("seed", "number"), [*((7, number) for number in range(18)), *HARD])
def test_a_random_column_solves_with_easy_and_hard_specs(seed, number):
    found = trial(seed, number)
    assert (found["specs"], found["status"]) == ("hard", "solved"), found["message"]
