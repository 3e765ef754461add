"""The one loader of the networks' weights."""

import pytest

from skimage_linseg._base.weights import load_weights
from skimage_linseg._highlights.features import FEATURE_NAMES as GLOSS
from skimage_linseg._materials.features import FEATURE_NAMES as MATERIALS
from skimage_linseg._segment.methods.adaptive.tables import FEATURE_NAMES as EDGES
from skimage_linseg._segment.pixels.shadows.features import FEATURE_NAMES as SHADOWS

#: Each table of features, with the layer that takes it and that layer's input axis.
TABLES = [
    ("edges", EDGES, "regions", "region_input", 0),
    ("edges", EDGES, "edges", "edge_input", 0),
    *(("materials", MATERIALS, table, table, 1) for table in MATERIALS),
    ("shadows", SHADOWS, "cells", "down0", 2),
    ("gloss", GLOSS, "cells", "down0", 2),
]


@pytest.mark.parametrize(("network", "features", "table", "layer", "axis"), TABLES)
def test_each_input_has_one_name_and_other_names_are_refused(
    network, features, table, layer, axis
):
    names = features[table]
    assert load_weights(network, features)[layer].shape[axis] == len(set(names))
    for other in names[::-1], names[:-1], (*names, "new"):
        with pytest.raises(RuntimeError, match=f"python -m training {network}"):
            load_weights(network, features | {table: other})
