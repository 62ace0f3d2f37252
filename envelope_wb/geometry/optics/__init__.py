"""Caustics, anticaustics and evolutes: what the rays that leave a curve touch, and what they cross squarely."""
