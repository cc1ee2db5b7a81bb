"""A script written against the Python package of release 0.3.0. It raises if any expectation fails."""

import dataclasses
import math
import pickle
import tempfile
import types
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import shmc

PAIR = shmc.Model.from_arrays([0.6, 0.4], means=[-1, 1], covariances=[1, 0.5])


def models(folder: Path) -> None:
    assert (PAIR.dimension, PAIR.regimes) == (1, (1, 2))
    assert math.isclose(PAIR.exact_mean("x1^2"), 1.8)
    well = shmc.Formula("a * (x1^2 - 1)^2", centre=[-1], parameters={"a": 2})
    model = shmc.Model([well, shmc.Gaussian(3, 0.5)], probabilities=[0.7, 0.3], rates="barker")
    assert math.isclose(model.exact_mean("x1"), 0.9, rel_tol=1e-6)
    (folder / "model.toml").write_text(model.replace(refresh_rate=2, start=[0.5], start_regime=2).to_toml())
    points = [[0.0], [1.0]]
    assert np.allclose(shmc.Model.from_file(folder / "model.toml").log_density(points), model.log_density(points))

    fit = types.SimpleNamespace(covariance_type="diag", weights_=[1], means_=[[0, 0]], covariances_=[[1, 1]])
    assert math.isclose(shmc.Model.from_sklearn(fit).log_density([0, 0]), -math.log(2 * math.pi))
    try:
        shmc.Model.from_arrays([1], [[math.nan]], [[[1]]])
    except shmc.InputError as error:
        assert isinstance(error, ValueError) and "means[0][0] is NaN" in str(error)
    else:
        raise AssertionError("it was read")


def sampling(folder: Path) -> None:
    samples = shmc.sample(PAIR, chains=4, draws=3000, seed=7, log_density=True, progress=False)
    assert samples.healthy and samples.warnings == () and "The draws are healthy" in str(samples)
    assert samples.x.shape == (4, 3000, 1) and set(samples.regime.flat) == {1, 2}
    assert np.allclose(samples.log_density, PAIR.log_density(samples.x))
    assert {"format", "version", "seed", "model", "settings", "healthy", "warnings"} <= samples.to_dict().keys()
    assert np.array_equal(pickle.loads(pickle.dumps(samples)).x, samples.x)
    samples.save(folder / "draws", plots=False)
    assert (folder / "draws/draws.csv").read_text().startswith(".chain,.iteration,regime,x[1],lp__\n")

    # Warnings are sentences, and give their cures as keywords.
    apart = shmc.Model([shmc.Gaussian(-30, 1), shmc.Gaussian(30, 1)], weights=[1, 1])
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        stuck = shmc.sample(apart, h=0.5, draws=500)
    assert not stuck.healthy and 'frame="aligned"' in stuck.warnings[0]
    assert heard[0].category is shmc.ShmcWarning and str(heard[0].message) == stuck.warnings[0]
    assert "--frame aligned" in stuck.to_dict()["warnings"][0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            shmc.sample(PAIR, h=50, draws=1000)
        except shmc.DivergenceError as error:
            assert "h=" in str(error)
        else:
            raise AssertionError("it did not diverge")


def studies() -> None:
    study = shmc.bias(PAIR, "x1^2", scheme=["SEBES"], h=[0.4, 0.2, 0.1], method="spectral")
    assert abs(study.order["SEBES"] - 2) < 0.2 and math.isclose(study.target, 1.8) and study.frame == "original"
    assert list(study.scheme) == ["SEBES"] * 3 and np.allclose(study.estimate - study.target, study.bias)
    value, error = shmc.Solver(PAIR, h=0.4, scheme="SEBES").bias("x1^2")
    assert abs(value - study.bias[0]) < 1e-4 and error < 1e-4

    report = shmc.verify(PAIR, only=["kick", "detailed-balance"], samples=1000)
    assert report and isinstance(report, shmc.Report) and {"checks", "warnings"} <= report.to_dict().keys()
    assert report.verdicts[0].outcome == "pass" and isinstance(report.verdicts[0].finding, str)
    wrong = shmc.Potential(lambda x: x @ x / 2, lambda x: 1.1 * x, centre=[0])
    assert shmc.verify(shmc.Model(wrong), only="potentials").failed

    own = shmc.Verdict("pass", "mine", "it", "", "my own words", 1, 1, 0, 2, 0.1, 0.5, 1e-6, 1, "")
    assert shmc.Report([own]).passed and "my own words" in str(own)
    assert shmc.Report([dataclasses.replace(own, outcome="fail")]).failed


def kernels() -> None:
    def walk_at(temperature: float) -> Any:  # noqa: ANN401
        def walk(target: shmc.Target, x: Any, h: float, steps: int, seed: int) -> Any:  # noqa: ANN401
            rng = np.random.default_rng(seed)
            for _ in range(steps):
                y = x + h * rng.standard_normal(x.shape)
                accept = temperature * np.log(rng.random(len(x))) < target.log_density(y) - target.log_density(x)
                x = np.where(accept[:, None], y, x)
            return x

        return walk

    target = shmc.Target("gaussian", 1, 2)
    assert target.gradient(np.zeros((3, 1))).shape == (3, 1) and math.isclose(target.shares([0.0]).sum(), 1)
    shmc.check_kernel(walk_at(1), targets=[target], false_alarm=1e-9).assert_passed()
    hot = shmc.check_kernel(walk_at(2), targets=[target])
    assert hot.failed and not hot and "repeat: shmc.check_kernel(" in hot.verdicts[-1].advice


with tempfile.TemporaryDirectory() as scratch:
    models(Path(scratch))
    sampling(Path(scratch))
studies()
kernels()
