"""Part shapes to arrays and back. Internal."""
