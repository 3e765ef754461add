"""The recipe of the default method's edge classifier."""
