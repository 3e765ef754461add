"""Single things in an image of classes: find them, part them, and measure each.

Everything works on `runs`, a run-length encoding, so an image may be larger than memory
and a thing may cross any seam. Neither ``regionprops`` nor ``watershed`` is called,
since on 10,000 things each takes several times as long as finding their classes did.
The tests compare the shapes with those of ``regionprops``.
"""
