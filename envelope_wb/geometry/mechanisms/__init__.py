"""Gears, cycloidal discs and cams: what a moving mate leaves of a blank (Pottmann and Peternell, section 3)."""
