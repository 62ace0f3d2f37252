"""The best cubic through two points with given tangents, for batches of sampled curves.

Only the lengths of the two handles are free, and the distance that counts is geometric: each sample may slide along
the cubic. That makes the error fall with the sixth power of the length (de Boor, Höllig and Sabin 1987), where a
parametric fit of the same degree gets the fourth.

On a near-circular arc the handles can trade length with almost no effect. The error then has a long, bent valley with
up to three minima, along which Gauss-Newton steps only creep. So the valley is scanned first, and they do the rest.
"""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, cross, turn, unit

# The damping of each Gauss-Newton step, in proportion to the error that is left. One step does for a scanned start.
# From any other, bold steps move along the valley, and the last ones mend their overshoot.
DAMPING = (0.3,)
PATIENT_DAMPING = (0.01,) * 6 + (1.0, 1.0)

# Handles as shares of the arc's length. Within these bounds a cubic cannot loop; the lower one lets it near a cusp.
HANDLE_RANGE = (0.04, 0.7)

# The valley is scanned at these half differences between the handles, as shares of the arc's length.
IMBALANCES = np.linspace(-0.21, 0.21, 15)

# Of several cubics with the right area and moment, the one with the most even handles is nearest. This weight on
# their imbalance is just enough to prefer it.
EVENNESS = 1e-3

# Each step towards a foot squares its error, which starts at about a hundredth.
PROJECTIONS = 2

# Samples must cover the cubic as well as the curve: no two feet may be further apart than this.
MAX_FOOT_STEP = 0.3


def fit_cubics(samples: Array, tangents: Array) -> tuple[Array, Array, Array]:
    """Cubics through the first and last of each row of `samples` (n, m), along the unit `tangents` (n, m) there.

    Returns their poles (n, 4), their greatest distances from the samples, and the samples' feet (n, m).
    """
    return _descend(samples, tangents, *_matching_handles(samples, tangents), DAMPING)


def fit_cubics_patiently(samples: Array, tangents: Array) -> tuple[Array, Array, Array]:
    """The same from even handles, in many steps. It is slower, and sometimes ends in a better minimum."""
    even = np.full((len(samples), 1), 1 / 3)
    return _descend(samples, tangents, even, even, PATIENT_DAMPING)


def _matching_handles(samples: Array, tangents: Array) -> tuple[Array, Array]:
    """The handles (n, 1), as shares of the arc's length, that give a cubic the curve's area and moment over its chord.

    With the chord from 0 to 1 and end slopes α and -β, handles a and b enclose 3/20 (2a sin α + 2b sin β -
    ab sin(α + β)). That fixes a + b for each a - b, and the moment chooses among those.
    """
    with np.errstate(all="ignore"):  # Where there is no such cubic, or no chord, all comes out as NaN.
        chord = samples[:, -1:] - samples[:, :1]
        points, start, end = (
            (samples - samples[:, :1]) / chord,
            tangents[:, :1] / unit(chord),
            tangents[:, -1:] / unit(chord),
        )
        length, area, moment = _measures(points, tangents)
        sines, both, skew = start.imag - end.imag, cross(end, start), IMBALANCES * length
        rest = (20 / 3 * area - skew * (2 * (start.imag + end.imag) + skew * both)) / sines
        mean = rest / (1 + np.sqrt(1 - rest * both / sines))
        excess = _moment((mean + skew) * start, 1 - (mean - skew) * end) - moment
        mean /= length
        excess[(abs(mean - 0.36) > 0.15) | (mean - abs(IMBALANCES) < HANDLE_RANGE[0])] = np.nan
        # Between two scanned places: the root of the excess, or else the end at which it is less.
        share = np.minimum(np.maximum(excess[:, :-1] / (excess[:, :-1] - excess[:, 1:]), 0.0), 1.0)
        scanned = np.array([excess, mean, skew / length])
        excess, mean, skew = scanned[..., :-1] * (1 - share) + scanned[..., 1:] * share
        penalty = np.fmin(abs(excess) + EVENNESS * abs(area) * (skew * both) ** 2, np.inf)
    best = np.arange(len(samples))[:, None], penalty.argmin(axis=1)[:, None]
    found = penalty[best] < np.inf
    return np.where(found, mean[best] + skew[best], 1 / 3), np.where(found, mean[best] - skew[best], 1 / 3)


def _measures(points: Array, tangents: Array) -> Array:
    """The length, ∫ y dx and ∫ xy dx of sampled curves, each (n, 1). From sample to sample they count as parabolas."""
    step, middle = points[:, 1:] - points[:, :-1], (points[:, 1:] + points[:, :-1]) / 2
    length = abs(step)
    strip = middle.imag * step.real - length**2 * turn(tangents[:, :-1], tangents[:, 1:]) / 12
    return np.array([length, strip, middle.real * strip + step.real**2 * step.imag / 12]).sum(axis=2, keepdims=True)


def _moment(first: Array, second: Array) -> Array:
    """∫ xy dx along cubics with poles (0, first, second, 1)."""
    p, q = first.real, second.real
    shared = 9 * (p + q)
    return (first.imag * (q * (shared + 15) + 6 * p + 10) + second.imag * (15 * q - p * shared + 35)) / 280


def _descend(
    samples: Array, tangents: Array, a: Array, b: Array, dampings: tuple[float, ...]
) -> tuple[Array, Array, Array]:
    """Gauss-Newton steps from handles `a` and `b` (n, 1), given as shares of the arc's length."""
    first, last = samples[:, :1], samples[:, -1:]
    points, feet = samples - first, np.zeros(samples.shape)
    abs(points[:, 1:] - points[:, :-1]).cumsum(axis=1, out=feet[:, 1:])
    length = feet[:, -1:] + TINY
    feet /= length
    feet -= feet * (1 - feet) * ((1 - feet) * (3 * a - 1) - feet * (3 * b - 1))
    start, end, chord = tangents[:, :1], tangents[:, -1:], points[:, -1:]
    a, b, shortest, longest = (share * length for share in (a, b, *HANDLE_RANGE))
    for damping in dampings:
        cubics = _Cubics(a * start, chord - b * end, chord)
        feet = cubics.projected(points, feet)
        velocity, bump = cubics.velocity(feet) + TINY, 3 * feet * (1 - feet)
        # The moves that `a` and `b` make, and the one wanted. Over the velocity, the real part slides the foot.
        moves = np.array([bump * (1 - feet) * start, -bump * feet * end, points - cubics.at(feet)]) * (1 / velocity)
        step_a, step_b = _least_squares(moves.imag * abs(velocity), damping / length)
        a = np.minimum(np.maximum(a + step_a, shortest), longest)
        b = np.minimum(np.maximum(b + step_b, shortest), longest)
        feet = feet - step_a * moves[0].real - step_b * moves[1].real
    poles = np.concatenate([first, first + a * start, last - b * end, last], axis=1)
    feet, distance = distances(poles, samples, feet, 1)  # The loop has projected them already.
    covered = abs(feet[:, 1:] - feet[:, :-1]).max(axis=1) <= MAX_FOOT_STEP
    return poles, np.where(covered, distance.max(axis=1), length[:, 0]), feet


def distances(poles: Array, points: Array, feet: Array, steps: int = PROJECTIONS) -> tuple[Array, Array]:
    """Better feet on cubics (n, 4) for `points` (n, m), and upper bounds on the points' distances."""
    origin, first, second, third = poles.T[..., None]
    cubics, points = _Cubics(first - origin, second - origin, third - origin), points - origin
    for _ in range(steps):
        feet = cubics.projected(points, feet)
    return feet, abs(points - cubics.at(feet))


def directions(poles: Array, points: Array, feet: Array) -> Array:
    """Vectors along cubics (n, 4) at the `feet` of `points` (n, m)."""
    first, second, third = np.diff(poles).T[..., None]
    return (1 - feet) ** 2 * first + 2 * feet * (1 - feet) * second + feet**2 * third


class _Cubics:
    """Cubics with poles (0, first, second, third), each (n, 1), in powers of their parameters (n, m)."""

    def __init__(self, first: Array, second: Array, third: Array) -> None:
        self.c1, self.c2, self.c3 = 3 * first, 3 * second - 6 * first, third + 3 * (first - second)
        self.d1, self.d2 = 2 * self.c2, 3 * self.c3

    def at(self, t: Array) -> Array:
        t = t.astype(complex)  # once, or numpy would convert it for every product
        return t * (self.c1 + t * (self.c2 + t * self.c3))

    def velocity(self, t: Array) -> Array:
        t = t.astype(complex)
        return self.c1 + t * (self.d1 + t * self.d2)

    def projected(self, points: Array, feet: Array) -> Array:
        """One step towards the feet of `points`."""
        step = ((points - self.at(feet)) / (self.velocity(feet) + TINY)).real
        return np.minimum(np.maximum(feet + step, 0.0), 1.0)


def _least_squares(rows: Array, damping: Array) -> tuple[Array, Array]:
    """For the `rows` (3, n, m) u, v and t: the damped x and y (n, 1) that bring x u + y v nearest to t."""
    uu, uv, ut, _, vv, vt, _, _, tt = (rows.swapaxes(0, 1) @ rows.transpose(1, 2, 0)).reshape(-1, 9).T[..., None]
    damping = damping * np.sqrt(tt * (uu + vv)) + 1e-12 * (uu + vv) + 1e-24
    uu, vv = uu + damping, vv + damping
    determinant = uu * vv - uv * uv
    return (vv * ut - uv * vt) / determinant, (uu * vt - uv * ut) / determinant
