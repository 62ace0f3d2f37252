"""The macro functions: shapes in, shapes out. One module for each toolbar."""
