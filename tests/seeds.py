"""Drawn things whose number, sizes and colours are known."""

import numpy as np
from helpers import noisy
from scipy import ndimage

PAINTS = np.array([[0, 0, 0], [40, 60, 130], [215, 180, 90], [230, 230, 225]], float)


def grain(shape, centre, half_length, half_width, angle=0.0, bend=0.0):
    """Return the squared distance from a grain's middle, which is 1 on its outline."""
    y, x = np.indices(shape) - np.reshape(centre, (2, 1, 1))
    along = x * np.cos(angle) + y * np.sin(angle)
    across = y * np.cos(angle) - x * np.sin(angle) - bend * along**2 / half_length
    return (along / half_length) ** 2 + (across / half_width) ** 2


def tray(distance=1.0, card=(40, 50), side=50, turn=0.3, seed=0):
    """Return a picture and its classes: cloth, seven seeds of which two touch, a card.

    The seeds are 24 pixels across, and the card is `side`, at a distance of 1.
    """
    shape, fine = (160, 240), 3
    large = tuple(fine * x for x in shape)
    y, x = (np.indices(large) + 0.5) / fine - np.reshape(shape, (2, 1, 1)) / 2
    y, x = y * distance + shape[0] / 2, x * distance + shape[1] / 2
    classes = np.ones(large, np.uint8)
    for row, column in SEEDS:
        classes[np.hypot(y - row, x - column) < 12] = 2
    if card is not None:
        y, x, cos, sin = y - card[0], x - card[1], np.cos(turn), np.sin(turn)
        classes[
            np.maximum(abs(y * cos + x * sin), abs(x * cos - y * sin)) < side / 2
        ] = 3
    image = ndimage.uniform_filter(PAINTS[classes], (fine, fine, 0))[1::fine, 1::fine]
    return noisy(image.astype(np.uint8), 2, seed), classes[1::fine, 1::fine]


SEEDS = (40, 130), (40, 152), (45, 200), (105, 60), (110, 110), (115, 160), (120, 200)


def tray_marks():
    markers = np.zeros((160, 240), np.uint8)
    markers[145:149, 20:220] = markers[75:78, 100:220] = 1
    markers[102:108, 57:63] = markers[42:48, 197:203] = 2
    markers[35:45, 45:55] = 3
    return markers
