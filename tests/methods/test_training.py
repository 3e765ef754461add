"""The network that is fitted is the network that runs."""

import numpy as np
import pytest

from skimage_linseg.evaluation import dichromatic_scene

torch = pytest.importorskip("torch")
cases = pytest.importorskip("training.cases")


def test_fitting_learns_and_its_rule_gives_the_same_odds():
    from training.examples import watch
    from training.network import Fitter, Network, as_batch

    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    scenes = (dichromatic_scene((90, 120), rng=seed) for seed in range(12))
    examples = [e for scene in scenes for e in watch(cases.reduce(scene), None, rng)]
    fitter = Fitter(Network(as_batch(examples)))
    losses = [fitter.epoch(examples, (4e-3, 4e-3), rng) for _ in range(20)]
    assert losses[-1] < losses[0] / 2
    expected = fitter.mean(as_batch(examples[:3])).detach().numpy()
    views = [example.view for example in examples[:3]]
    views = [
        v._replace(regions=v.regions.astype("f4"), pairs=v.pairs.astype("f4"))
        for v in views
    ]
    found = np.concatenate([fitter.mean.as_rule(2).log_odds(view) for view in views])
    np.testing.assert_allclose(found, expected - 2, atol=1e-3)
