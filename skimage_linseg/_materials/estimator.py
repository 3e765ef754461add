"""The classifier that users hold. Every way of finding marked materials runs it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import NotFittedError

from .._base import checks
from .._base.atomic import Writer, write_all
from .._base.input.containers import unwrap
from .._base.input.forms import Picture, admit, as_picture
from .._base.input.markers import Marks
from .._base.threads import check_workers
from .._base.units import STATED_SIZE, Units
from .._segment.pipeline.options import Options
from . import archive
from .cache import Example, example_of, model_of
from .classes import Classes, as_hex, check_ground, check_names, check_reference
from .examples import Examples, cross_validate
from .legend import Legend
from .numbering import Marked, common_numbering
from .prepared import PreparedImage


class MaterialClassifier(ClassifierMixin, BaseEstimator):
    """Learn materials from a few marked images, and find them in others.

    It is a scikit-learn classifier whose samples are whole images, so it can be cloned,
    pickled and cross-validated. A fitted one holds a copy of its examples, less what is
    masked, so that it can be saved. See :doc:`/materials`.

    Parameters
    ----------
    names : dict or list of str, optional
        A name for each colour of stroke, by its word or its code, as in
        ``{"blue": "paper", "#22b14c": "leaf"}``. Or else a list, in order of number.
        Shapes bring names of their own.
    ground : str, int or list, optional
        The classes, by name or number, that percentages leave out.
    pixel_size : str, optional
        The side of a pixel, such as ``"0.05mm"`` or ``"600dpi"``, or what
        `~skimage_linseg.io.read_pixel_size` returns. This, `names`, `ground` and
        `reference` are kept for `~skimage_linseg.measure.material_table`.
    reference : str, optional
        In place of `pixel_size`, a class of known size that lies in every image: its
        area as in ``"card=4cm2"``, or its diameter as in ``"coin=25mm"``.
    white_level, channel_axis, alpha : optional
        As in `linear_colour_segmentation`, for the examples and the images alike.
    workers : int or None, optional
        The number of threads. None or -1 uses all cores.

    Attributes
    ----------
    classes_ : (K,) ndarray of int
        The labels that it gives, in rising order.
    names_ : list of str or None
        Each one's name, or None if it has none.
    colours_ : list of str or None
        The colour of each one's strokes, as ``"#rrggbb"``, or None if it had none.

    See Also
    --------
    find_materials : The same in one call, or with no markers at all.
    skimage_linseg.io.read_markers : Markers from painted strokes.

    Examples
    --------
    Mark the ground and one red square, and find a darker one in another image:

    >>> import numpy as np
    >>> from skimage_linseg import MaterialClassifier
    >>> photo, other = np.full((2, 40, 60, 3), 0.7)
    >>> photo[10:30, 10:30], other[5:15, 20:50] = (0.9, 0.2, 0.1), (0.6, 0.13, 0.07)
    >>> markers = np.zeros((40, 60), int)
    >>> markers[2, 2], markers[20, 20] = 1, 2
    >>> model = MaterialClassifier(names=["paper", "red"]).fit([photo], [markers])
    >>> int(np.count_nonzero(model.predict(other) == 2))
    300
    """

    # What `fit` sets. They are replaced and never changed, so copies may share them.
    _examples: tuple[Example, ...] = ()
    _legend: Legend | None = None
    _model: Examples | None = None

    def __init__(
        self,
        *,
        names: Mapping[str, str] | Sequence[str] | None = None,
        ground: str | int | Sequence[str | int] | None = None,
        pixel_size: str | Units | None = None,
        reference: str | None = None,
        white_level: float | None = None,
        channel_axis: int | None = -1,
        alpha: bool | None = None,
        workers: int | None = 1,
    ) -> None:
        self.names, self.ground, self.pixel_size = names, ground, pixel_size
        self.white_level, self.channel_axis = white_level, channel_axis
        self.alpha, self.workers, self.reference = alpha, workers, reference

    def fit(self, images: Iterable[Any], markers: Iterable[Any]) -> Self:
        """Learn the classes that are marked on some example images.

        Parameters
        ----------
        images : list of (M, N[, C]) array_like
            They may differ in size and exposure, but not in their bands.
        markers : list of (M, N) array_like of int
            For each image, a class from 1 on a few pixels of each material, and 0
            elsewhere. Mark the ground too, since every pixel gets some class. Those
            from `~skimage_linseg.io.read_markers` are matched by their colours or
            names, so a file may lack a class. A whole mask of 0 and one other value is
            a subject on its ground: by default, class 2 on class 1.

        Returns
        -------
        self
        """
        return self._learn(_paired(images, markers), keep=False)

    def partial_fit(self, images: Iterable[Any], markers: Iterable[Any]) -> Self:
        """Add examples to those that it has, such as an image that came out wrong.

        The classes so far keep their numbers, and a new colour or name gets the next.

        Parameters
        ----------
        images, markers : list of array_like
            As in `fit`.

        Returns
        -------
        self
        """
        return self._learn(_paired(images, markers), keep=True)

    def predict(
        self,
        image: Any,
        markers: Any = None,
        *,
        mask: Any = None,
        return_doubt: bool = False,
    ) -> Any:
        """Give each pixel of an image a class.

        Parameters
        ----------
        image : (M, N[, C]) array_like
            A Dask array is worked on in tiles, with the same result, so it may be
            larger than memory.
        markers : (M, N) array_like of int, optional
            This image's own, which count beside the examples and keep their pixels.
            With these, the classifier need not have been fitted. They do not go with
            a Dask array.
        mask : (M, N) array_like of bool, optional
            Only pixels where this is true are read and labelled.
        return_doubt : bool, optional
            Whether to return the doubt too.

        Returns
        -------
        labels : (M, N) array of int
            The classes, and 0 where masked. For a Dask array they are one too.
        doubt : (M, N) array of float32
            Only with `return_doubt`. From 0 to 1: high where two classes are close, or
            where the image looks like nothing that was marked. It is 0 on marked and
            masked pixels. It ranks pixels and images, and is no chance of error.

        Warns
        -----
        UserWarning
            If only one class is marked.
        """
        return_doubt = checks.boolean("return_doubt", return_doubt)
        if markers is None:
            self._fitted_legend()
        marks = None
        if _is_lazy(image):
            labels, doubt = self._predict_in_tiles(image, markers, mask)
        else:
            picture = self._picture(image, mask)
            if markers is not None:
                marks = self._own_marks(markers, picture).on(picture)
            marks = marks if marks is not None and marks.values.any() else None
            for example in self._examples:
                example.summary.training.check(picture)
            if not isinstance(image, PreparedImage):
                image = self._prepare(picture)
            doubt = np.zeros(picture.shape, np.float32) if return_doubt else None
            labels = image.classify(marks, self._model, doubt)
        marked = [] if marks is None else marks.names.tolist()
        marked += [] if self._model is None else self._model.model.groups.names.tolist()
        if len(set(marked)) == 1:
            checks.warn(
                "Only one class is marked, so it covers everything. Mark the ground "
                "too. If 0 is the ground in a whole mask, pass (mask > 0) + 1."
            )
        return (labels, doubt) if return_doubt else labels

    def score(self, images: Iterable[Any], markers: Iterable[Any]) -> float:
        """Return the accuracy: the share of the marked pixels that it predicts rightly.

        The markers are not used to predict. Give images that are not examples.

        Parameters
        ----------
        images, markers : list of array_like
            As in `fit`. They may be strokes or whole masks.

        Returns
        -------
        float
            From 0 to 1, with the pixels of all the images pooled.

        See Also
        --------
        skimage_linseg.measure.agreement : The IoU, and how true the areas are.
        """
        self._fitted_legend()
        right, total = np.zeros(2, np.int64)
        for image, own in _paired(images, markers):
            picture = self._picture(image, None)
            truth = self._own_marks(own, picture).on(picture).as_array()
            right += np.count_nonzero((self.predict(picture) == truth) & (truth > 0))
            total += np.count_nonzero(truth)
        if not total:
            raise ValueError("The markers are all 0. Mark some pixels to score.")
        return float(right / total)

    def cross_validate(self) -> dict[str, NDArray[Any]]:
        """Find how much of each example's marks the other examples predict.

        A low share points to a slip of the brush, or to a look that only this example
        shows. With more than ten examples, a tenth of them are left out at a time.

        Returns
        -------
        dict of ndarray
            A row for each class that each example marks. ``example`` is its index,
            ``label`` is the class, and ``predicted`` is the share, from 0 to 1.

        Raises
        ------
        ValueError
            If there are fewer than two examples.

        See Also
        --------
        skimage_linseg.measure.agreement : Compare the results with true masks.
        """
        self._fitted_legend()
        if len(self._examples) < 2:
            raise ValueError("There is only one example. Add another with partial_fit.")
        shares = cross_validate([x.summary for x in self._examples])
        rows = [(i, *pair) for i, own in enumerate(shares) for pair in own.items()]
        columns = map(np.array, zip(*rows, strict=True))
        return dict(zip(("example", "label", "predicted"), columns, strict=True))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the classifier to a file, which every later release can load.

        **The file holds the example images**, with their markers and the parameters.
        :doc:`/formats` describes it.

        Parameters
        ----------
        path : str or path-like
            By convention it ends in ``.linseg``. A file of that name is replaced.
        """
        write_all({Path(path): self._writer()}, "replace")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a saved classifier, and fit it to the examples in the file.

        Parameters
        ----------
        path : str or path-like
            From `save`, or from the command's ``--save-model``.

        Returns
        -------
        MaterialClassifier

        Raises
        ------
        ValueError
            If the file is damaged, of a newer format, or too large for memory.

        Warns
        -----
        UserWarning
            If another release saved it, since areas may then differ.
        """
        settings, legend, examples = archive.read(Path(path))
        with archive.checking():
            loaded = cls(**settings)
            loaded._legend = legend
            return loaded._learn(examples, keep=True, copy=False)

    @property
    def classes_(self) -> NDArray[np.int64]:
        return np.array(self._fitted_legend().numbers, np.int64)

    @property
    def names_(self) -> list[str | None]:
        classes = self._classes()
        return [classes.names.get(n) for n in classes.numbers]

    @property
    def colours_(self) -> list[str | None]:
        legend = self._fitted_legend()
        colours = {n: as_hex(colour) for n, colour in legend.colours.items()}
        return [colours.get(n) for n in legend.numbers]

    def __sklearn_is_fitted__(self) -> bool:
        return self._model is not None

    # The rest is for the package itself, which may pass a `Picture` or a
    # `PreparedImage` as an image, and `Marks` as markers.

    def _learn(
        self,
        pairs: Sequence[tuple[Any, Any]],
        keep: bool,
        copy: bool = True,
        argument: str | None = None,
    ) -> Self:
        """Fit to (image, markers) pairs, and with `keep` to the earlier ones too.

        An error leaves the classifier as it was, and gives its place in `argument`.
        """
        white_level, workers = self._checked_settings()
        names, base = check_names(self.names), self._legend if keep else None
        argument = argument or ("images" if len(pairs) > 1 else None)
        pictures = [cache(partial(self._picture, image, None)) for image, _ in pairs]
        marked = []
        for index, (_, markers) in enumerate(pairs):
            with checks.locating(argument, index):
                marked.append(Marked.of(markers, pictures[index]))
        legend, numbers = common_numbering(marked, names, self.ground, base)
        legend.classes(names, self.ground).with_reference(self.reference)  # or refuse

        examples = list(self._examples) if keep else []
        for index, own in enumerate(marked):
            with checks.locating(argument, index):
                picture, marks = pictures[index](), own.renumbered(numbers[index])
                if examples:
                    examples[0].summary.training.check(picture)
                example = example_of(picture, marks, white_level, workers, len(pairs))
            examples.append(example._replace(picture=_to_keep(picture, copy)))
        self._model = model_of(examples)
        self._examples, self._legend = tuple(examples), legend
        return self

    def _classes(self) -> Classes:
        """Return the classes, with their names, their colours and the ground."""
        classes = self._fitted_legend().classes(check_names(self.names), self.ground)
        return classes.with_reference(self.reference)

    def _has_example(self, picture: Picture) -> bool:
        """Whether a picture is one of the examples, under whatever name."""
        alike = (x.picture for x in self._examples)
        return any(
            np.array_equal(
                _to_keep(picture._replace(valid=x.valid), False).pixels, x.pixels, True
            )
            for x in alike
            if x.pixels.shape == picture.pixels.shape
        )

    def _writer(self) -> Writer:
        """Return what writes the saved model."""
        self._classes()
        (white_level, _), axis = self._checked_settings(), self.channel_axis
        ground: Any = check_ground(self.ground)
        if isinstance(self.ground, str) or not np.iterable(self.ground):
            ground = ground[0] if ground else None
        size = self.pixel_size
        settings = {
            "names": check_names(self.names) or None,
            "ground": ground,
            "pixel_size": size.as_text() if isinstance(size, Units) else size,
            "reference": self.reference,
            "white_level": white_level,
            "channel_axis": None if axis is None else int(axis),
            "alpha": None if self.alpha is None else bool(self.alpha),
        }
        examples = [(x.picture, x.marks) for x in self._examples]
        contents = archive.Contents(settings, self._fitted_legend(), examples)
        return partial(archive.write, contents)

    def _prepare(self, picture: Picture) -> PreparedImage:
        """Run the pixel stage, which `predict` then skips if it is given the result."""
        return PreparedImage(picture, *self._checked_settings())

    def _picture(self, image: Any, mask: Any) -> Picture:
        if isinstance(image, PreparedImage):
            return image.picture
        if isinstance(image, Picture):
            return image
        return as_picture(image, mask, self.channel_axis, self.alpha)

    def _own_marks(self, markers: Any, picture: Picture) -> Marks:
        """Number an image's own markers as the examples' classes are."""
        own = Marked.of(markers, lambda: picture, may_be_blank=self._model is not None)
        names = check_names(self.names)
        _, (numbers,) = common_numbering([own], names, self.ground, self._legend)
        return own.renumbered(numbers)

    def _predict_in_tiles(self, image: Any, markers: Any, mask: Any) -> Any:
        from .mosaic import classify_in_tiles  # Dask is an extra

        if markers is not None or self._model is None:
            raise ValueError(
                "A Dask array is worked on in tiles, which takes no markers. Cut out a "
                "part of it, mark that, and fit the classifier to it."
            )
        admitted = admit(image, mask, self.channel_axis, self.alpha)
        admitted = admitted.without_empty_bands()
        return classify_in_tiles(admitted, self._model, self._checked_settings()[0])

    def _checked_settings(self) -> tuple[float | None, int]:
        """Return the white level and the number of threads, or raise."""
        if self.pixel_size not in (None, STATED_SIZE):
            Units.of_size(self.pixel_size)
        if self.reference is not None:
            check_reference(self.reference)
        checks.one_scale(self.pixel_size, self.reference)
        options = Options.checked(white_level=self.white_level)
        return options.white_level, check_workers(self.workers)

    def _fitted_legend(self) -> Legend:
        if self._legend is None:
            raise NotFittedError(
                "The classifier is not fitted yet. Call fit with some marked images, "
                "or load a saved one."
            )
        return self._legend


def _paired(images: Any, markers: Any) -> list[tuple[Any, Any]]:
    """Check that the arguments of `fit` are lists, and not an image and its markers."""
    cure = "as in fit([photo], [markers])"
    lists = all(np.iterable(x) and not isinstance(x, str) for x in (images, markers))
    if not lists or getattr(markers, "ndim", 3) < 3:
        raise TypeError(f"images and markers must be lists, {cure}.")
    images, markers = list(images), list(markers)
    if not images or len(images) != len(markers):
        raise ValueError(
            f"There are {len(images)} images and {len(markers)} markers. Give one or "
            f"more images, and markers for each, {cure}."
        )
    return list(zip(images, markers, strict=True))


def _to_keep(picture: Picture, copy: bool) -> Picture:
    """Return an example with 0 where it is masked, since models are sent to others."""
    pixels, valid = picture.pixels, picture.valid
    if valid is not None:
        pixels = np.where(valid[..., np.newaxis], pixels, pixels.dtype.type(0))
    elif copy:
        pixels = pixels.copy()
    return Picture(pixels, valid, bands=picture.bands)


def _is_lazy(image: Any) -> bool:
    """Whether an image is a Dask array, or holds one."""
    if (stated := getattr(image, "stated_form", None)) is not None:
        image = stated.pixels
    return hasattr(unwrap(image) if hasattr(image, "dims") else image, "dask")
