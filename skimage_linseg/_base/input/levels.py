"""Find the value that means white, and rescale pixels to 8-bit levels."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import checks
from .forms import Picture
from .survey import Survey

WHITE = 255.0

# Data of more than 8 bits are rounded to this many steps up to white, so that
# float rounding cannot change the order of merges.
_FINE_STEPS = 16 * 255.0

# What 255 becomes when an 8-bit picture is stretched or shifted to a wider type.
_WIDENED_255 = (255, 1020, 1023, 4080, 4095, 16320, 16383, 65280, 65535)

# So many distinct values do not fall on one of those grids by chance.
_CONVINCING_COUNT = 24

_WHITE_QUANTILE = 0.999  # leaves out hot pixels
_RUNGS = 3  # estimates of white for each doubling
_TOLERABLE_NOISE = 0.01  # of white, in a faint band that has been lifted
_MOST_LIFT = 64
_HEADROOM = 1024.0  # values are clipped at this multiple of white
_LIGHT_SOURCE_RATIO = 8.0  # this far above most of an HDR scene is a lamp or the sun
_OVEREXPOSED = 4.0  # times white: no sound white level leaves half the image there
_NEGATIVE_DEPTH = 0.1  # of white: deeper than black-level subtraction goes
_NEGATIVE_SHARE = 5e-4
_LEAST_REACH = 0.2  # of floats from -1 to 1. Fainter ones are in other units
_LAB_DEPTH = 0.02  # of the highest lightness


class Levels(NamedTuple):
    """How stored values become levels."""

    full_scale: float  # the stored value at the top of the encoding
    steps: float  # the grid has this many steps up to `full_scale`
    #: The share of `full_scale` that becomes level 255, in all bands or in each.
    whites: tuple[float, ...] = (1.0,)
    #: Whether black is at -1. The figures above are then for the `unsigned` values.
    signed: bool = False

    def fractions(self, picture: Picture, planar: bool = True) -> NDArray[np.float32]:
        """Return values on the grid, with full scale at 1. Planar has bands first."""
        values = np.moveaxis(picture.pixels, -1, 0) if planar else picture.pixels
        values = unsigned(values) if self.signed else values
        if values.dtype == np.uint8 and self.full_scale == self.steps:
            # RGB may stay interleaved in memory, since the filter copies it anyway.
            order: Any = "K" if planar and len(values) == 3 else "C"
            codes = values.astype(np.float32, order=order)
        else:
            # Many bands are summed next, so a value rounded the other way is nothing.
            short = (
                not planar and values.itemsize <= 4 and 1e-30 < self.full_scale < 1e30
            )
            with np.errstate(all="ignore"):  # anything may lie under the mask
                wide: Any = values.astype(
                    np.float32 if short else np.float64, order="C"
                )
                wide /= self.full_scale
                np.clip(wide, 0, _HEADROOM, out=wide)
                wide *= self.steps
                codes = np.rint(wide, out=wide).astype(np.float32, copy=False)
        if (valid := picture.valid) is not None:
            np.copyto(codes, 0, where=~(valid if planar else valid[..., np.newaxis]))
        codes *= np.float32(1 / self.steps)
        return codes


def find_levels(
    survey: Survey, dtype: np.dtype[Any], white_level: float | None, estimate: bool
) -> Levels:
    """Take white from the caller, or else from the pixels or from the dtype."""
    if survey.count == 0:
        return Levels(1.0, _FINE_STEPS)
    if _is_signed(survey, dtype, white_level):
        checks.warn(
            "The image runs from about -1 to 1, so it is read with black at -1. If 0 "
            "is its black, clip it there."
        )
        lifted = survey._replace(
            peak=float(unsigned(survey.peak)),
            sample=unsigned(survey.sample),
            steps=survey.steps / 2,
            lowest=0 * survey.lowest,
        )
        return find_levels(lifted, dtype, white_level, estimate)._replace(signed=True)
    if white_level is not None:
        if (typical := np.median(survey.sample)) > _OVEREXPOSED * white_level:
            raise ValueError(
                f"white_level={white_level:g} is far below most of the image, which is "
                f"near {typical:g}. Give it in the image's own units, such as 255."
            )
        return Levels(white_level, _FINE_STEPS)
    if estimate:
        levels = _estimate_levels(survey, dtype)
        return levels if survey.bands in (1, 3) else _even_out(levels, survey)
    return Levels(_dtype_range(survey, dtype), _FINE_STEPS)


def unsigned(values: Any) -> Any:
    """Map values from -1 to 1 onto 0 to 1."""
    return np.add(values, 1, dtype=np.promote_types(np.asarray(values).dtype, "f4")) / 2


def may_have_fewer_bits(survey: Survey, dtype: np.dtype[Any]) -> bool:
    """Whether 16-bit integers are so dark that they may be data of 14 bits or less."""
    return dtype.kind in "iu" and dtype.itemsize == 2 and 0 < survey.peak < 2**14


def noise_level(survey: Survey) -> float:
    """Estimate the noise's standard deviation, in stored values."""
    median_step_of_unit_noise = 0.954
    return float(np.median(np.abs(survey.steps))) / median_step_of_unit_noise


def _estimate_levels(survey: Survey, dtype: np.dtype[Any]) -> Levels:
    if survey.peak <= 0:
        return Levels(1.0, _FINE_STEPS)
    brightest = functools.reduce(np.maximum, survey.sample.T)
    ranks = np.ceil(np.array([0.9, _WHITE_QUANTILE]) * (len(brightest) - 1)).astype(int)
    top = np.partition(brightest, ranks[0])[ranks[0] :]
    most, white = np.sort(top)[ranks - ranks[0]]
    full_scale = _eight_bit_scale(survey, dtype)
    if full_scale is not None:
        code, peak = np.rint(np.array([white, survey.peak]) * WHITE / full_scale)
        # One small object on a dark ground must not turn the ground white.
        return Levels(full_scale, WHITE, (_on_a_ladder(max(code, peak / 4) / WHITE),))
    if white > _LIGHT_SOURCE_RATIO * most > 0:
        # Expose for the scene, unless the scene is only noise.
        white = min(white, max(2 * most, WHITE * noise_level(survey)))
    if white <= survey.peak / _HEADROOM and np.ptp(brightest) == 0:
        white = survey.peak  # the sample saw nothing but the ground
    share = _on_a_ladder(white / survey.peak) if white > 0 else 1.0
    return Levels(share * survey.peak, _FINE_STEPS)


def _even_out(levels: Levels, survey: Survey) -> Levels:
    """Lift faint bands, as far as their noise allows, so that each one counts."""
    white = levels.whites[0] * levels.full_scale
    noise = np.median(np.abs(survey.steps), axis=0)
    noise = np.maximum(noise, levels.full_scale / levels.steps / 2)
    allowed = max(float(np.median(noise)), _TOLERABLE_NOISE * white)
    shares = np.maximum(survey.sample.max(axis=0) / white, noise / allowed)
    rungs = map(_on_a_ladder, shares.clip(1 / _MOST_LIFT, 1))
    return levels._replace(whites=tuple(levels.whites[0] * rung for rung in rungs))


def _on_a_ladder(share: float) -> float:
    """Round an estimate, so that a slightly different sample gives the same one."""
    return float(2 ** (np.round(np.log2(share) * _RUNGS) / _RUNGS))


def _eight_bit_scale(survey: Survey, dtype: np.dtype[Any]) -> float | None:
    """Return what 255 became, if these are 8-bit values in another form."""
    if dtype.kind in "iu" and 1 < survey.peak <= WHITE:
        return WHITE
    values = np.unique(np.append(survey.sample, survey.peak).clip(0))
    if survey.peak > _WIDENED_255[-1]:
        return None

    def fits(full_scale: float, slack: float) -> bool:
        codes = np.rint(values * WHITE / full_scale)
        return bool(
            codes[-1] <= WHITE
            and (np.abs(values - codes * full_scale / WHITE) < slack).all()
            and (np.diff(codes) > 0).all()
        )

    if fits(1.0, 3e-4 if dtype.itemsize == 2 else 1e-6):  # float16 is coarse
        return 1.0
    if np.abs(values - np.rint(values)).max() > 1e-3:
        return None
    # A dark picture fits the narrow grids too, so the widest one is the true one.
    order = -1 if len(values) >= _CONVINCING_COUNT and survey.peak > WHITE else 1
    return next((float(top) for top in _WIDENED_255[::order] if fits(top, 0.999)), None)


def _dtype_range(survey: Survey, dtype: np.dtype[Any]) -> float:
    """Return scikit-image's full scale for the dtype, if it suits the values."""
    rounding_overshoot = 1.1
    if dtype.kind == "b" or (dtype.kind == "f" and survey.peak <= rounding_overshoot):
        return 1.0
    if dtype.kind == "f" or dtype.itemsize > 2:
        raise ValueError(
            f"method='paper' needs to know which value is white, and {dtype.name} "
            f"data that reach {survey.peak:g} do not tell. Pass white_level, "
            "for instance white_level=255."
        )
    full_scale = float(np.iinfo(dtype).max)
    if may_have_fewer_bits(survey, dtype):
        raise ValueError(
            f"These {dtype.name} data reach only {survey.peak:g} of {full_scale:g}, so "
            "they may have fewer bits. Say which value is white, as in "
            f"white_level=4095 or white_level={full_scale:g}."
        )
    return full_scale


def _is_signed(survey: Survey, dtype: np.dtype[Any], white_level: float | None) -> bool:
    """Whether black is at -1, as in a network's input. Other negative values raise."""
    if not survey.lowest.any():
        return False
    if _is_lab(survey):
        raise ValueError(
            "The image looks like Lab: its first channel lies within 0 and 100, and "
            "the others go negative. Convert it with skimage.color.lab2rgb."
        )
    top = white_level or max(np.quantile(survey.sample, _WHITE_QUANTILE), 0)
    if np.mean(survey.sample < -_NEGATIVE_DEPTH * top) <= _NEGATIVE_SHARE:
        return False
    reach = max(survey.peak, -survey.lowest.min())
    if not (
        dtype.kind == "f" and _LEAST_REACH < reach < 1.01 and white_level in (None, 1)
    ):
        raise ValueError(
            f"The image has strongly negative values, down to {survey.sample.min():g}, "
            "but must hold RGB intensities with black at 0. Convert Lab with "
            "skimage.color.lab2rgb, and undo any standardisation."
        )
    return True


def _is_lab(survey: Survey) -> bool:
    """Noise makes any band negative, and only slightly. In Lab, L never is."""
    lightness = survey.sample[:, 0].max()
    return bool(
        survey.bands == 3
        and survey.lowest[0] > -1e-3
        and 10 < lightness < 100.01
        and max(survey.peak, -survey.lowest.min()) < 128.5
        and survey.lowest.min() < -_LAB_DEPTH * lightness
    )
