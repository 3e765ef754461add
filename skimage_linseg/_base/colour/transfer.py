"""The camera's transfer curve."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks

Transfer = str | float


def check_transfer(transfer: Any) -> Transfer:
    """Return "linear", "srgb" or a gamma, or raise."""
    if isinstance(transfer, str):
        return checks.choice("transfer", transfer.lower(), ("linear", "srgb"))
    gamma = checks.real("transfer", transfer, zero=False)
    if not 0.1 <= gamma <= 5:
        raise ValueError(f"A gamma must lie between 0.1 and 5, not transfer={gamma}.")
    return gamma


def decode(values: NDArray[np.float32], transfer: Transfer) -> NDArray[np.float32]:
    """Return intensities for encoded values that have full scale at 1."""
    if transfer == "linear":
        return values
    if transfer == "srgb":  # IEC 61966-2-1
        curve = ((values + 0.055) / 1.055) ** 2.4
        return np.where(values <= 0.04045, values / 12.92, curve)
    return values ** np.float32(transfer)


def encode(intensities: NDArray[np.float32], transfer: Transfer) -> NDArray[np.float32]:
    """Undo `decode`."""
    if transfer == "linear":
        return intensities
    intensities = intensities.clip(0)
    if transfer == "srgb":
        curve = 1.055 * intensities ** np.float32(1 / 2.4) - 0.055
        return np.where(intensities <= 0.0031308, 12.92 * intensities, curve)
    return intensities ** (1 / np.float32(transfer))
