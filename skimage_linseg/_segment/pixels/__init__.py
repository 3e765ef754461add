"""The pixel stage: pixels in, a few hundred regions out."""
