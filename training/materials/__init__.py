"""Fit the network that weighs the evidence of `find_materials`."""
