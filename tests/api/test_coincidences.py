"""A sample of the cases that scripts/stress.py runs by the thousand."""

import coincidences
import pytest


@pytest.mark.parametrize("seed", range(120))
def test_against_brute_force(seed):
    case = coincidences.case(seed)
    assert case.fault(case.run()) is None
