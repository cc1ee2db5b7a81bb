"""From a scikit-learn fit to ArviZ, of either major version."""

import numpy as np
import pytest

import shmc

arviz = pytest.importorskip("arviz")
datasets = pytest.importorskip("sklearn.datasets")
mixture = pytest.importorskip("sklearn.mixture")


def test_arviz_agrees_with_the_summary() -> None:
    fit = mixture.GaussianMixture(3, random_state=0).fit(datasets.load_iris().data)
    samples = shmc.sample(fit, log_density=True)
    assert samples.healthy  # noise alone makes under one run in a thousand unhealthy
    data = samples.to_arviz()

    assert data["posterior"]["x"].dims == ("chain", "draw", "coordinate")
    np.testing.assert_array_equal(data["posterior"]["x"].sel(coordinate=1), samples.x[..., 0])
    np.testing.assert_array_equal(data["posterior"]["regime"], samples.regime)
    scores = fit.score_samples(samples.x[0])
    np.testing.assert_allclose(data["sample_stats"]["lp"][0], scores, rtol=0, atol=1e-10)

    theirs = {
        "rhat": arviz.rhat(data, method="rank"),
        "ess_bulk": arviz.ess(data, method="bulk"),
        "ess_tail": arviz.ess(data, method="tail", prob=(0.05, 0.95)),  # 1.x defaults to other quantiles
        "error": arviz.mcse(data, method="mean"),
    }
    for key, table in theirs.items():
        ours = [variable[key] for variable in samples.to_dict()["variables"][1:5]]
        # Both follow one paper, so they differ by the rounding of sums of 40,000 terms.
        np.testing.assert_allclose(table["x"], ours, rtol=1e-9, err_msg=key)


def test_a_fit_names_the_coordinates() -> None:
    table = datasets.load_iris(as_frame=True).data
    data = shmc.sample(mixture.GaussianMixture(1).fit(table)).to_arviz()
    assert data["posterior"]["coordinate"].values.tolist() == list(table.columns)
