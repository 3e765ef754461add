"""Read an image file with all its bits, the right way up."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from PIL import Image, UnidentifiedImageError

from ..._base.checks import warn
from . import alpha as alphas
from . import bands as chosen_bands
from . import envi, stacks, tiff, video
from .formats import ENVI, FORMATS, TIFF, VIDEO, Format, identify
from .photo import Frame, Photo, Sequence, UnsuitableError, damaged
from .series import chosen
from .sidecars import with_sidecars


class Source(NamedTuple):
    """A file, and the user's word on what to read of it."""

    path: Path
    series: int | None = None  # from 0, if the file holds several pictures or sequences
    alpha: bool | None = None  # whether a fourth channel is alpha
    bands: list[int] | None = None  # from 0

    def each_series(self, as_frames: bool) -> list["Source"]:
        """Return one for each series. Like pages may count `as_frames` of one."""
        with _decoding(found := identify(self.path)):
            count = stacks.count_series(self.path, as_frames) if found is TIFF else 1
        return [
            self._replace(series=x) for x in (range(count) if count > 1 else [None])
        ]

    def photo(self, tiled: bool | None = False) -> Photo:
        """Read a still. A TIFF comes in Dask's arrays if `tiled`, or if it must."""
        if (found := identify(self.path)) is not TIFF and tiled:
            raise ValueError(
                "Only a TIFF can be read in tiles. Convert the file to one."
            )
        with _decoding(found):
            if found is TIFF:
                photo = tiff.read(self.path, tiled, any(self.bands or ()), self.series)
            else:
                photo = chosen([found], self.series).read(self.path)
            return self._settled(found, photo)

    def sequence(self, every: int = 1) -> Sequence | None:
        """Open a stack or a video, to read one frame in so many. A still gives None."""
        if (found := identify(self.path)) not in (TIFF, VIDEO):
            return None
        with _decoding(found):
            sequence = (
                stacks.sequence(self.path, every, any(self.bands or ()), self.series)
                if found is TIFF
                else video.sequence(chosen([self.path], self.series), every)
            )
        if sequence is None:
            return None

        def settled(frames: Iterator[Frame]) -> Iterator[Frame]:
            while True:
                with _decoding(found):
                    if (frame := next(frames, None)) is None:
                        return
                    photo = self._settled(found, frame.photo)
                yield frame._replace(photo=photo)

        frames = settled(sequence.frames)
        if (first := next(frames, None)) is None:
            raise damaged("it has no frames")
        return sequence._replace(frames=chain([first], frames))

    def frames(self, every: int = 1, tiled: bool | None = False) -> Iterator[Frame]:
        """Yield the frames of a sequence, or a still as one that has no number."""
        sequence = self.sequence(every)
        yield from sequence.frames if sequence else [Frame(self.photo(tiled))]

    def _settled(self, found: Format, photo: Photo) -> Photo:
        """Act on all that the file, its neighbours and the user say of its pixels."""
        path = self.path
        if found is ENVI and envi.is_header(path):
            path = envi.data_of(path) or path
        photo = tiff.with_mask_beside(path, with_sidecars(path, photo, found.drivers))
        photo = chosen_bands.settle(photo, self.bands, self.alpha)
        photo = alphas.settle(photo, self.alpha)
        if not photo.georeferencing:
            return photo.upright()
        if photo.orientation not in (None, 0, 1):
            warn("It is georeferenced, so its EXIF rotation is ignored, as GDAL does.")
        return photo


@contextmanager
def _decoding(found: Format) -> Iterator[None]:
    """Put whatever a decoder raises in our own words."""
    try:
        yield
    except UnidentifiedImageError:
        if found in FORMATS:
            raise damaged("its header cannot be read") from None
        names = ", ".join(known.name for known in FORMATS)
        raise ValueError(f"This is not an image. Use one of: {names}.") from None
    except Image.DecompressionBombError:
        raise UnsuitableError(
            "The image has more pixels than Pillow is allowed to decode. If you trust "
            "the file, set PIL.Image.MAX_IMAGE_PIXELS = None."
        ) from None
    except (UnsuitableError, MemoryError):
        raise
    except Exception as error:  # each decoder has errors of its own
        raise damaged(getattr(error, "strerror", None) or error) from None
