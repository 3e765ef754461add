"""One label for every piece of a material: from markers, from examples, or unaided.

`estimator` is the way in. Under it, the steps are:

1. `prepared` reduces an image to its `superpixels`, beside its `pixels` and `ridges`.
2. `training_samples` draws pixels from each marked image.
3. `model` fits several `logistic` models to those, on `colour_features`.
4. `model_colours` brings a new image to their `exposure`, and undoes any `clipping`.
5. `inputs` and `features` describe each class in each of its superpixels.
6. The `network` turns that into a `decision` function, which labels the pixels.
7. `examples` tries all that on the examples themselves, for a `calibration`.

In this package a table has one row for each feature, and one column for each pixel,
superpixel or sample. A *code* is a class's index from 0, where a *class* is the
number that the user marked it with.
"""
