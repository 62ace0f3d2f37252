"""Pipes around a spine: how thick they may be (Maekawa, Patrikalakis, Sakkalis and Yu 1998)."""
