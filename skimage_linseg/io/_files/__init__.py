"""Decoding: each format's reader, and what settles bands, alpha and no-data."""
