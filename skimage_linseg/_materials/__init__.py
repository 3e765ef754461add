"""One label for every piece of a material: from markers, from examples, or unaided.

`estimator` is the way in. Under it, the steps are:

1. `prepared` reduces an image to its `superpixels`.
2. `training_samples` draws pixels from each marked image.
3. `model` fits several `logistic` models to those, on `colour_features`.
4. `inputs` and `features` describe each class in each superpixel of a new image.
5. The `network` turns that into a `decision` function, which labels the pixels.

In this package a table has one row for each feature, and one column for each pixel,
superpixel or sample. A *code* is a class's index from 0, where a *class* is the
number that the user marked it with.
"""
