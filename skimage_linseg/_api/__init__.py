"""The public calls, and the one pipeline that they all run."""
