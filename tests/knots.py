"""The Alexander polynomial of a closed polygon, from the crossings of its shadow."""

import numpy as np
from scipy.spatial.transform import Rotation

UNKNOT, TREFOIL, FIGURE_EIGHT, CINQUEFOIL = (1,), (1, -1, 1), (1, -3, 1), (1, -1, 1, -1, 1)


def crossings(points):
    """For each: the place along the polygon of the lower strand, that of the upper one, and the sign."""
    points = Rotation.from_rotvec([0.013, 0.007, 0.3]).apply(points)
    start, step = points[:-1], np.diff(points, axis=0)
    i, j = np.triu_indices(len(step), 2)
    i, j = (index[j - i < len(step) - 1] for index in (i, j))
    area = np.cross(step[i], step[j])[:, 2]
    with np.errstate(all="ignore"):
        s, t = (np.cross(start[j] - start[i], step[other])[:, 2] / area for other in (j, i))
    i, j, s, t, area = (each[(s >= 0) & (s < 1) & (t >= 0) & (t < 1)] for each in (i, j, s, t, area))
    above = start[i, 2] + s * step[i, 2] > start[j, 2] + t * step[j, 2]
    return np.where(above, j + t, i + s), np.where(above, i + s, j + t), (area > 0) == above


def alexander(points):
    """Its coefficients, the first of them positive. The last point repeats the first."""
    lower, upper, positive = crossings(np.array(points, float))
    count = len(lower)
    if count < 3:
        return UNKNOT
    row, ends = np.arange(count), np.sort(lower)
    arriving, over = (np.searchsorted(ends, place) % count for place in (lower, upper))
    leaving = (arriving + 1) % count
    t = np.exp(2j * np.pi * row / count)[:, None]
    matrices = np.zeros((count, count, count), complex)
    matrices[:, row, over] += 1 - t
    matrices[:, row, arriving] += np.where(positive, t, -1)
    matrices[:, row, leaving] += np.where(positive, -1, t)
    coefficients = np.trim_zeros(np.rint(np.fft.fft(np.linalg.det(matrices[:, 1:, 1:])).real / count).astype(int))
    return tuple((coefficients * np.sign(coefficients[0])).tolist())
