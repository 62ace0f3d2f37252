"""Regions and envelopes of moving profiles (Pottmann and Peternell, sections 2 and 3)."""
