"""Regions and their edges as plain arrays, which all stages exchange."""
