"""Planar regions, and the trimmer that cuts, classifies and joins exact curves into their loops."""
