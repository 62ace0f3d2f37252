"""Motions: functions from arrays of times to arrays of poses, and the times at which they are not analytic."""
