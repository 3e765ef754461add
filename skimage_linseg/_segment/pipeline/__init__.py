"""The steps that the public calls share: the pixel stage, and merging on its graph."""
