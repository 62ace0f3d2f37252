"""Judges the envelope of an equation by brute force. The equation must take complex numbers, for its derivatives."""

import FreeCAD as App
import numpy as np
import Part
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

IMAGINARY = 1e-30


def slope(equation, places, axis):
    return np.imag(equation(*np.moveaxis(places + 1j * IMAGINARY * np.eye(4)[axis], -1, 0))) / IMAGINARY


def contact(equation, places):
    return np.stack([equation(*np.moveaxis(places, -1, 0)), slope(equation, places, 3)], axis=-1)


def envelope_points(equation, box, interval, count=600):
    """Solutions of F = Fₜ = 0 in the box, from random starts that keep their times."""
    low, high = np.array([*box[:3], interval[0]]), np.array([*box[3:], interval[1]])
    places = np.random.default_rng(1).uniform(low, high, (count, 4))
    for _ in range(20):
        slopes = [contact(equation, places + h) - contact(equation, places - h) for h in 1e-6 * np.eye(4)[:3]]
        step = (np.linalg.pinv(np.stack(slopes, axis=-1) / 2e-6) @ contact(equation, places)[..., None])[..., 0]
        places = np.clip(places - np.pad(step, ((0, 0), (0, 1))), low, high)
    return places[(abs(step).max(axis=1) < 1e-10) & (abs(contact(equation, places)).max(axis=1) < 1e-8), :3]


def misses(equation, interval, points):
    """For each point, its least distance from a member that it does not cross, as that member moves."""
    span = interval[1] - interval[0]

    def score(times):
        places = np.concatenate([np.broadcast_to(points[:, None, None], (*times.shape, 3)), times[..., None]], axis=-1)
        gradient = np.linalg.norm([slope(equation, places, axis) for axis in range(3)], axis=0) + 1e-30
        distance, speed = np.moveaxis(contact(equation, places), -1, 0) / gradient
        return abs(distance) + speed**2 * span / 100

    grid = np.linspace(*interval, 200)
    scores = score(np.tile(grid, (len(points), 1, 1)))[:, 0]
    padded = np.pad(scores, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = np.where((scores <= padded[:, :-2]) & (scores <= padded[:, 2:]), scores, np.inf)
    best, width = grid[np.argsort(dips, axis=1)[:, :4]], span / 199
    for _ in range(12):
        times = np.clip(best[..., None] + width * np.linspace(-1, 1, 11), *interval)
        scores = score(times)
        best, width = np.take_along_axis(times, scores.argmin(axis=-1)[..., None], -1)[..., 0], width / 5
    return scores.min(axis=(1, 2))


class Net:
    """An untrimmed B-spline face, for arrays of parameters."""

    def __init__(self, face):
        surface = face.Surface
        self.poles = np.array([[tuple(pole) for pole in row] for row in surface.getPoles()])
        self.bases = [
            BSpline(np.array(knots), np.eye(count), 5)
            for knots, count in zip((surface.UKnotSequence, surface.VKnotSequence), self.poles.shape)
        ]
        self.low, self.high = np.reshape(face.ParameterRange, (2, 2)).T

    def at(self, uv, orders=(0, 0)):
        rows, columns = (basis(t, order) for basis, t, order in zip(self.bases, uv.T, orders))
        return (columns[:, None] @ np.tensordot(rows, self.poles, 1))[:, 0]

    def samples(self, count):
        """Random ones, and a third as many on the borders."""
        return self.low + (self.high - self.low) * np.random.default_rng(2).uniform(-0.1, 1.1, (count, 2)).clip(0, 1)

    def distances(self, points):
        shares = (np.arange(100) + 0.5) / 100
        u, v = (self.low + (self.high - self.low) * shares[:, None]).T
        grid = np.einsum("ai,bj,ijc->abc", self.bases[0](u), self.bases[1](v), self.poles, optimize=True)
        i, j = np.divmod(cKDTree(grid.reshape(-1, 3)).query(points, 4)[1].ravel(), len(v))
        uv, targets, least = np.column_stack([u[i], v[j]]), points.repeat(4, axis=0), np.inf
        for _ in range(12):
            gaps = targets - self.at(uv)
            least = np.minimum(least, np.linalg.norm(gaps, axis=1))
            slopes = np.stack([self.at(uv, (1, 0)), self.at(uv, (0, 1))], axis=1)
            step = np.linalg.solve(slopes @ slopes.swapaxes(1, 2) + 1e-12 * np.eye(2), slopes @ gaps[..., None])
            uv = np.clip(uv + step[..., 0].clip(-0.03, 0.03), self.low, self.high)
        return least.reshape(-1, 4).min(axis=1)


def errors(result, equation, box, interval, tolerance, count=150):
    """How far the faces stray from the envelope or leave the box, and how far the envelope strays from them."""
    nets = [Net(face) for face in result.Faces]
    points = np.vstack([net.at(net.samples(count // len(nets))) for net in nets])
    outside = np.maximum(np.array(box[:3]) - points, points - box[3:]).max()
    wanted = envelope_points(equation, box, interval, count)
    assert len(wanted) >= 10
    distances = np.min([net.distances(wanted) for net in nets], axis=0)
    # Near a cusp, Newton's method may find the wrong sheet. OCC is slower, but looks everywhere.
    for k in np.flatnonzero(distances > tolerance)[:10]:
        distances[k] = Part.Compound(result.Faces).distToShape(Part.Vertex(App.Vector(*wanted[k])))[0]
    return max(misses(equation, interval, points).max(), outside), distances.max()
