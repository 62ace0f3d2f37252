"""Envelopes in space, and the fitter that turns them into B-spline surfaces."""
