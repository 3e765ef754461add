"""Seeded scenes whose truth is the material: path-traced, and drawn."""
