"""The shadow detector: a small U-Net that tells steps of light from those of material.

A shadow shows in the profile across its edge, and in the texture that runs on through
it. Sums over regions lose both. So the detector looks at the pixels of a `thumbnail`,
which `features` describes cell by cell, and `detector` gives two maps. Their means
along each boundary are features of the edge classifier.
"""
