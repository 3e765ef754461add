"""The door: every accepted form of an image becomes one form here."""
