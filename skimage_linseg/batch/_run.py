"""The public call."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ._events import Event, Reporter, Stopped
from ._settings import Settings
from ._summary import Result
from ._targets import locked
from ._work import Batch

PathLike = str | os.PathLike[str]
Classes = str | int | Sequence[str | int]


def run(
    inputs: PathLike | Iterable[PathLike],
    output: PathLike = ".",
    *,
    format: str | None = None,
    no_overlay: bool = False,
    mean_colour: bool = False,
    matte: bool = False,
    table: bool = False,
    polygons: bool = False,
    force: bool = False,
    resume: bool = False,
    materials: bool = False,
    n_materials: int | None = None,
    markers: PathLike | None = None,
    example: Sequence[Any] | None = None,
    model: PathLike | None = None,
    save_model: PathLike | None = None,
    zero_is_class: bool = False,
    ignore_value: int | None = None,
    every: int = 1,
    names: Mapping[str, str] | Sequence[str] | None = None,
    ground: Classes | None = None,
    pixel_size: str | None = None,
    reference: str | None = None,
    zones: PathLike | None = None,
    zone_property: str | None = None,
    only_table: bool = False,
    report: bool = False,
    truth: PathLike | None = None,
    objects: Classes | None = None,
    split: bool = False,
    min_object: float | str | None = None,
    fill_holes: bool = False,
    scale: float = 1.0,
    n_segments: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    method: str = "adaptive",
    mask: PathLike | None = None,
    alpha: bool | None = None,
    bands: Iterable[int] | None = None,
    tiled: bool | None = None,
    white_level: float | None = None,
    transfer: str | float | None = None,
    smoothing: str | None = None,
    homography: Sequence[float] | None = None,
    exact: bool = False,
    tolerance: float | None = None,
    lock_threshold: float | None = None,
    l_shape_threshold: float | None = None,
    offscale_threshold: float | None = None,
    workers: int | None = -1,
    quiet: bool = False,
    progress: Callable[[Event], Any] | None = None,
) -> Result:
    """Segment or measure files and folders, and write the results into a folder.

    This is all that the ``skimage-linseg`` command does, and each argument is the flag
    of that name. It prints nothing. A picture that fails does not stop the others.
    :doc:`/batch` describes the files that it writes.

    Parameters
    ----------
    inputs : path-like or list of path-like
        Pictures, and folders of them. With `save_model` the list may be empty.
    output : path-like, optional
        The folder to write into. It is made if need be, and locked until the end.
    format : {"png", "tiff", "npy"}, optional
        Of the labels. The default is PNG, and TIFF for a picture in tiles.
    no_overlay, mean_colour, matte, polygons : bool, optional
        For each picture: write no overlay; write its segments in their mean colours;
        write it without highlights; write GeoJSON.
    table : bool, optional
        Write ``NAME.regions.csv``, and for materials also ``materials.csv``.
    force : bool, optional
        Start anew, and replace earlier outputs.
    resume : bool, optional
        Leave what a new run would, over all the inputs that were ever given to this
        folder and still exist. What is done already is not done again.
    materials, n_materials : bool or int, optional
        Find materials unaided, in place of segments; or find so many.
    markers : path-like, optional
        Find the materials that this file marks on the input itself.
    example : (photo, markers) or list of them, optional
        Find the materials that are marked on other pictures. Both are paths.
    model, save_model : path-like, optional
        A `~skimage_linseg.MaterialClassifier` to load, or where to save this run's.
    zero_is_class, ignore_value : optional
        As in `~skimage_linseg.io.read_markers`, for all markers and true masks.
    every : int, optional
        Of a stack or a video, take one frame in so many.
    names, ground, pixel_size, reference : optional
        As in `~skimage_linseg.MaterialClassifier`. With ``pixel_size="dpi"``, each
        file's own is taken. These, and the arguments down to `fill_holes`, also write
        ``materials.csv``.
    zones : path-like or "pieces", optional
        Give rows for each zone of this file, or each piece that is not ground.
    zone_property : str, optional
        The property that names each polygon.
    only_table : bool, optional
        Write no files for each picture.
    report : bool, optional
        Write ``report.html``.
    truth : path-like, optional
        A folder of whole masks, named as their pictures. It writes ``agreement.csv``.
    objects, split, min_object : optional
        As in `~skimage_linseg.measure.object_table`. They write ``objects.csv``.
    fill_holes : bool, optional
        Apply `~skimage_linseg.measure.fill_holes` first.
    scale, n_segments, min_size, max_size, method : optional
        As in `~skimage_linseg.linear_colour_segmentation`.
    transfer, smoothing, homography, exact : optional
        Likewise.
    tolerance, lock_threshold, l_shape_threshold, offscale_threshold : optional
        Likewise.
    mask : path-like, optional
        An image that is black where pixels are to be left out of every picture.
    alpha, bands : optional
        As in `~skimage_linseg.io.read_image`.
    tiled : bool, optional
        Work through each TIFF in tiles. By default only one too large for memory is.
    white_level : float, optional
        The value at full scale.
    workers : int or None, optional
        The number of threads. None or -1 uses all cores.
    quiet : bool, optional
        Tell `progress` only of errors, notices and the count of pictures.
    progress : callable, optional
        It is called with each `Event`, on the calling thread. It may raise to stop the
        run, as Ctrl-C does: what is finished is then saved, and the exception goes on.

    Returns
    -------
    Result
        The tables, and each picture's failure or warnings.

    Raises
    ------
    ValueError, TypeError, OSError
        Before any work, if the arguments do not go together, a file that the whole
        batch needs is of no use, or another run is writing into the folder. After it,
        if the tables cannot be written.

    Examples
    --------
    >>> from skimage_linseg import batch
    >>> result = batch.run(
    ...     "leaves",
    ...     "results",
    ...     example=("leaves/01.jpg", "strokes.png"),
    ...     names={"blue": "paper", "green": "leaf", "red": "rust"},
    ...     ground="paper",
    ... )  # doctest: +SKIP
    >>> result.materials["percent"], result.failures  # doctest: +SKIP
    """
    arguments = dict(locals())
    settings = Settings(arguments, run.__kwdefaults__ or {})
    try:
        with locked(settings.output):
            return Batch(settings, Reporter(progress, quiet)).work()
    except Stopped as stop:
        raise stop.args[0] from None
