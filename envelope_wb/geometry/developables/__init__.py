"""Developable surfaces, as envelopes of planes (Pottmann and Peternell, section 5), and their flat patterns."""
