"""The segmenter. Its public calls lie here, and check their arguments.

An image goes through ``pipeline``, which runs one of the ``methods``: ``pixels`` become
superpixels, and those merge on the ``graph``, by the formulas of the linear ``model``.
"""
