"""Small scenes with known areas, and the command's table for them."""

import csv
import json
from pathlib import Path

import numpy as np
from helpers import noisy
from PIL import Image

PAINTS = np.uint8([[0, 0, 0], [235, 235, 228], [60, 140, 50], [150, 85, 30]])
INKS = np.uint8([[0, 0, 0], [0, 80, 255], [0, 255, 255], [255, 0, 0]])
EXAMPLE = ["--example", "e.png", "m.png"]
NAMES = ["--names", "paper,leaf,rust", "--ground", "paper"]


def leaf(rust=20, seed=0):
    """Paper of 90 × 120, a leaf of 3,200 pixels, and on it a patch 20 pixels high."""
    truth = np.ones((90, 120), np.uint8)
    truth[20:60, 20:100] = 2
    truth[30:50, 30 : 30 + rust] = 3
    return photograph(truth, seed), truth


def photograph(truth, seed=0):
    return noisy(PAINTS[truth], 2, seed)


def leaf_marks():
    markers = np.zeros((90, 120), np.uint8)
    markers[70:74, 10:110], markers[23:27, 30:90], markers[38:42, 34:46] = 1, 2, 3
    return markers


def save(name, pixels, **options):
    Path(name).parent.mkdir(exist_ok=True)
    Image.fromarray(pixels).save(name, **options)


def save_example():
    save("e.png", leaf()[0]), save("m.png", INKS[leaf_marks()])


def table(name="materials.csv"):
    """Return the columns, as numbers where they are."""

    def value(cell):
        try:
            return float(cell) if cell else None
        except ValueError:
            return cell

    with open(name, encoding="utf-8-sig", newline="") as file:
        return {
            x: list(map(value, cells))
            for x, *cells in zip(*csv.reader(file), strict=True)
        }


def rectangle(left, top, right, bottom):
    ring = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]
    return {"type": "Polygon", "coordinates": [ring]}


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def save_shapes(name, features, **members):
    whole = {"type": "FeatureCollection", "features": features, **members}
    Path(name).write_text(json.dumps(whole))
