"""Single things in an image of classes: find them, part them, and measure each.

Everything works on `runs`, a run-length encoding, so an image may be larger than memory
and a thing may cross any seam. ``regionprops`` takes about a millisecond for each
object, and ``watershed`` a second for each few megapixels, which is why neither is
called. The tests compare with both.
"""
