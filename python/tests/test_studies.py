"""What `sample`, `bias`, the solver and `verify` return, and what they refuse."""

import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import shmc
from shmc import Gaussian, InputError, Model

NORMAL = Model(Gaussian(0, 1))
APART = Model.from_arrays([0.3, 0.7], [[-20, 0], [20, 1]], [np.eye(2), 4 * np.eye(2)])


def keywords_after(lead: str, text: object) -> dict:
    return eval(f"dict({re.search(f'{lead}(.*)', str(text))[1]})")


def test_the_printed_keywords_repeat_a_tuned_run() -> None:
    tuned = shmc.sample(APART)
    assert tuned.x.shape == (4, 10_000, 2)
    np.testing.assert_array_equal(tuned.regime, np.where(tuned.x[..., 0] < -7, 1, 2))  # 13 deviations from either mean
    np.testing.assert_array_equal(shmc.sample(APART, **keywords_after("without tuning: ", tuned)).x, tuned.x)


def test_a_warning_ends_with_keywords_that_remedy_it() -> None:
    with pytest.warns(shmc.ShmcWarning) as caught:
        stuck = shmc.sample(APART, h=0.5)
    assert not stuck.healthy
    assert tuple(str(warning.message) for warning in caught) == stuck.warnings
    assert {warning.filename for warning in caught} == {__file__}
    # Noise alone makes under one run in a thousand unhealthy.
    assert shmc.sample(APART, **keywords_after("Try ", stuck.warnings[-1])).healthy


@pytest.mark.filterwarnings("ignore::shmc.ShmcWarning")
def test_findings_hold_what_the_warnings_say() -> None:
    stuck = shmc.sample(APART, h=0.5, draws=50)
    exchange, trapped = stuck.findings[:2]
    assert (exchange.kind, exchange.figures["regimes"], exchange.figures["groups"]) == ("slow-exchange", [2, 1], [1, 2])
    assert (trapped.kind, trapped.figures["trapped"]) == ("trapped-chains", 4)
    assert trapped.remedies == keywords_after("Try ", stuck.warnings[1])
    assert shmc.sample(APART, **{"h": 0.5, "draws": 50} | trapped.remedies).healthy

    study = shmc.bias(NORMAL, h=0.5, time=200, trajectories=4)
    assert study.findings[0] == ("few-trajectories", {"min_trajectories": 30}, {"trajectories": 30})
    assert study.warnings[0].endswith("Try trajectories=30")
    assert study.to_dict()["warnings"][0].endswith("Try --trajectories 30")


def test_a_formula_that_looks_like_a_flag_is_quoted_as_it_was_typed() -> None:
    with pytest.raises(InputError, match=re.escape("x1 --h")):
        shmc.bias(NORMAL, "x1 --h")


@pytest.mark.filterwarnings("ignore:the refreshment rate")
@pytest.mark.parametrize("scheme", ["SEBES", "SBEBS"])
def test_the_solver_and_the_study_find_the_known_bias_of_leapfrog(scheme: str) -> None:
    # Leapfrog keeps x² + c v², and a rare refreshment at a uniform time in the flight must keep its mean. That gives
    # the variance of v under SEBES, which is that of x under SBEBS, but for O(rate).
    h, rate = np.array([0.4, 0.2, 0.1]), 1e-3
    c = 1 - h**2 / 4
    variance = (c + h**2 / 12) / (c - np.tan(np.pi / 8) ** 2 * h**2 / 12)
    known = (c if scheme == "SEBES" else 1) * variance - 1
    study = shmc.bias(NORMAL, h=h, scheme=scheme, method="spectral", refresh_rate=rate)
    solved = [shmc.Solver(NORMAL, h=step, scheme=scheme, refresh_rate=rate).bias("x1^2") for step in h]
    np.testing.assert_allclose(study.bias, [estimate.value for estimate in solved], rtol=0, atol=1e-5)
    np.testing.assert_allclose(study.bias, known, rtol=rate)


def test_the_solver_knows_switching_langevin_on_a_normal() -> None:
    # x <- (1 - h/2) x + sqrt(h) Z
    h, keep = 0.5, 0.75
    solver = shmc.Solver(NORMAL, h=h, scheme="langevin", start=2)
    assert solver.mean("x1^2").value == pytest.approx(h / (1 - keep**2), abs=1e-6)
    assert solver.mean("x1", steps=3).value == pytest.approx(2 * keep**3, abs=1e-6)
    assert solver.decay_rate().value == pytest.approx(-np.log(keep) / h, abs=1e-6)


def test_the_asymptotic_variance_is_that_of_a_damped_oscillator() -> None:
    # It is 2 friction as h falls, and h² bounds the relative error of a word of order 2.
    h, friction = 0.02, 1 - np.cos(np.pi / 4)
    assert shmc.Solver(NORMAL, h=h).asymptotic_variance("x1").value == pytest.approx(2 * friction, rel=h**2)


def test_a_recommended_step_keeps_the_tolerance() -> None:
    study = shmc.bias(NORMAL, method="spectral", scheme="SEBES", tolerance=0.01)
    assert (study.target, study.frame, round(study.order["SEBES"])) == (1, "original", 2)
    assert abs(shmc.Solver(NORMAL, h=study.recommended_h["SEBES"]).bias("norm2").value) <= 0.01


def test_a_row_that_diverged_is_nan() -> None:
    with pytest.warns(shmc.ShmcWarning):
        study = shmc.bias(NORMAL, h=[5, 0.5], trajectories=256, time=500)
    assert np.isnan(study.estimate).tolist() == np.isnan(study.bias).tolist() == [True, False]


def test_results_survive_a_pickle_but_are_then_not_saved(tmp_path: Path) -> None:
    samples = shmc.sample(APART, log_density=True)
    np.testing.assert_array_equal(samples.log_density, APART.log_density(samples.x))
    for result in (shmc.verify(NORMAL, only="kick"), shmc.bias(NORMAL, h=0.5, method="spectral"), samples):
        copy = pickle.loads(pickle.dumps(result))
        assert (str(copy), copy.to_dict()) == (str(result), result.to_dict())
        with pytest.raises(InputError, match="save the original"):
            copy.save(tmp_path)
    np.testing.assert_array_equal(copy.x, samples.x)


def test_without_gnuplot_the_numbers_are_saved(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(shmc.PlotError, match="cannot run gnuplot"):
        shmc.bias(NORMAL, h=0.5, method="spectral").save(tmp_path)
    assert (tmp_path / "bias.csv").exists()


def test_the_package_needs_only_numpy() -> None:
    imported = subprocess.check_output([sys.executable, "-c", "import shmc, sys; print(*sys.modules)"], text=True)
    assert {"sklearn", "arviz", "scipy", "jax"}.isdisjoint(imported.split())


@pytest.mark.filterwarnings("ignore::shmc.ShmcWarning")
@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: shmc.sample(NORMAL, chians=2), TypeError, "'chians'; did you mean 'chains'?"),
        (lambda: shmc.sample(NORMAL, frame="alined"), InputError, "frame: unknown frame 'alined'; did you mean"),
        (lambda: shmc.sample(NORMAL, draws=0), InputError, "draws: '0' is below the least allowed, 1"),
        (lambda: shmc.sample(NORMAL, seed=-1), InputError, "seed: '-1' is not a count"),
        (lambda: shmc.sample(NORMAL, seed=np.random.default_rng()), TypeError, "seed takes one number or word"),
        (lambda: shmc.sample(NORMAL, h=np.nan), InputError, "h: 'nan' is not a finite number"),
        (lambda: shmc.sample(NORMAL, h=[0.1, 0.2]), TypeError, "h takes one number or word, not list"),
        (lambda: shmc.sample(NORMAL, h=1, draws=1e12), InputError, "take fewer draws with a larger thin"),
        (lambda: shmc.sample(NORMAL, h=5), shmc.DivergenceError, "Try h="),
        (lambda: shmc.sample(NORMAL, h=1, draws=9).save(__file__), InputError, "cannot write to the folder"),
        (lambda: shmc.bias(NORMAL, h=[]), InputError, "h: the list is empty"),
        (lambda: shmc.bias(NORMAL, np.square), TypeError, "an observable is a formula as text"),
        (lambda: shmc.bias(NORMAL, accuracy=1e-3), InputError, 'accuracy applies only to method="spectral"'),
        (lambda: shmc.verify(NORMAL, only="kik"), InputError, "only: unknown check 'kik'; did you mean 'kick'?"),
        (lambda: shmc.Solver(NORMAL, h=1, scheme="SEB"), InputError, "scheme: "),
        (lambda: shmc.Solver(NORMAL, h=5).bias("x1"), shmc.UnsolvableError, "solver cannot answer"),
    ],
)
def test_a_refusal_names_its_cause(call: Callable[[], object], error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=re.escape(cause)):
        call()
