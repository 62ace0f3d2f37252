"""A sample of the cases that scripts/stress.py runs by the thousand."""

import coincidences
import pytest

# In this one, OCC takes the edges of an exact cusp for crossing.
CUSP = 1008


@pytest.mark.parametrize("seed", [*range(120), CUSP])
def test_against_brute_force(seed):
    case = coincidences.case(seed)
    assert case.fault(case.run()) is None
