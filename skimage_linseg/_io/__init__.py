"""Image files in, and label files out."""
