"""The envelope of a family of surfaces F(x, y, z, t) = 0 (Pottmann and Peternell, section 2.2).

It is the surface F = Fₜ = 0 of four dimensions, seen along t. Its slices at fixed times are the characteristic curves.

| Module | Job |
|---|---|
| `family` | F and its derivatives, in a frame of unit size |
| `solving` | Newton's method for systems that have whole curves or surfaces of solutions |
| `marching` | Follows a curve of solutions |
| `events` | The times at which the characteristic curve changes its topology |
| `slices` | The curves at enough times between two events to tell which becomes which |
| `ribbons` | What one curve sweeps, as an exact map of the unit square |
| `envelope` | Fits all that, and clips it to the box |

A *place* is a row (x, y, z, t) in the family's frame.
"""
