"""The ways to make a model, against densities that are known, and their refusals."""

import re
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import shmc
from shmc import Formula, Gaussian, InputError, Model, Potential

ROUNDING = 1e-11  # of log densities below 100, with condition numbers below 100
POINTS = np.random.default_rng(0).normal(size=(5, 4, 2))
NORMAL = Gaussian(0, 1)


def fit_of(**changes: object) -> SimpleNamespace:
    attributes = {"weights_": [0.25, 0.75], "means_": [[0], [2]], "covariances_": [1, 4]}
    return SimpleNamespace(covariance_type="spherical", **attributes | changes)


@pytest.mark.parametrize("covariance_type", ["full", "tied", "diag", "spherical"])
@pytest.mark.parametrize("estimator", ["GaussianMixture", "BayesianGaussianMixture"])
def test_a_fit_has_its_density(estimator: str, covariance_type: str) -> None:
    mixture = pytest.importorskip("sklearn.mixture")
    normal = pytest.importorskip("scipy.stats").multivariate_normal
    data = np.random.default_rng(1).normal(size=(90, 2)) @ [[1, 0.5], [0, 2]] + np.repeat([[0], [5], [-6]], 30, axis=0)
    fit = getattr(mixture, estimator)(n_components=3, covariance_type=covariance_type, random_state=0).fit(data)
    # Not score_samples, which for a Bayesian fit averages over the posterior.
    covariances = [fit.covariances_] * 3 if covariance_type == "tied" else fit.covariances_
    parts = zip(fit.weights_, fit.means_, covariances, strict=True)
    density = sum(weight * normal(mean, covariance).pdf(POINTS) for weight, mean, covariance in parts)
    np.testing.assert_allclose(Model.from_sklearn(fit).log_density(POINTS), np.log(density), rtol=0, atol=ROUNDING)


def test_a_component_of_weight_zero_is_left_out_and_the_others_keep_their_numbers() -> None:
    fit = fit_of(weights_=[0.5, 0, 0.5], means_=[[0], [np.nan], [1]], covariances_=[1, np.nan, 1])
    with pytest.warns(shmc.ShmcWarning, match="component 2 has weight 0") as caught:
        model = Model.from_sklearn(fit)
    assert caught[0].filename == __file__
    assert model.regimes == (1, 3)
    assert shmc.Solver(model, h=0.5, start_regime=3).mean("regime3", steps=0).value == pytest.approx(1, abs=1e-6)
    with pytest.raises(InputError, match="no regime 2; they are 1, 3"):
        model.replace(start_regime=2)


def test_weights_multiply_and_probabilities_are_masses() -> None:
    components = [Gaussian(0, 1), Gaussian(0, 4)]
    assert Model(components, weights=[1, 1]).exact_mean("regime1") == pytest.approx(1 / 3, abs=ROUNDING)
    assert Model(components, probabilities=[1, 1]).exact_mean("regime1") == pytest.approx(1 / 2, abs=ROUNDING)
    assert Model.from_arrays([0.25, 0.75], [0, 2], [1, 4]).to_toml() == Model.from_sklearn(fit_of()).to_toml()


def test_components_of_each_kind_mix() -> None:
    laplace = Potential(lambda x: abs(x[0] - 5), lambda x: np.sign(x - 5), centre=5)
    gumbel = Formula("x1 - a + exp(a - x1)", centre=[0], parameters={"a": 1})
    model = Model([laplace, Gaussian(-2, 3), gumbel], probabilities=[0.2, 0.3, 0.5])
    # The quadrature is good to about 1e-10.
    assert model.exact_mean("x1") == pytest.approx(0.2 * 5 - 0.3 * 2 + 0.5 * (1 + np.euler_gamma), abs=1e-8)


def test_a_formula_takes_arrays_and_survives_a_file(tmp_path: Path) -> None:
    a = np.array([[2, 1], [0, 3]])
    energy = "sum(i = 1..d, sum(j = 1..d, a[i, j] * x[j])^2) + b[2] * x1"
    model = Model(Formula(energy, np.zeros(2), {"a": a, "b": (1, 4)}), weights=2, refresh_rate=3, start=[1, 2])
    expected = np.log(2) - np.sum((POINTS @ a.T) ** 2, axis=-1) - 4 * POINTS[..., 0]
    file = tmp_path / "m\udce9lange.toml"  # a name that is not UTF-8
    file.write_text(model.to_toml())
    for either in (model, Model.from_file(file)):
        np.testing.assert_allclose(either.log_density(POINTS), expected, rtol=0, atol=ROUNDING)
    assert Model.from_file(file).to_toml() == model.to_toml() != model.replace(rates="barker").to_toml()


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: Model([]), InputError, "at least one component"),
        (lambda: Model("model.toml"), TypeError, "use Model.from_file"),
        (lambda: Model([NORMAL, NORMAL]), InputError, "either weights"),
        (lambda: Model([NORMAL, NORMAL], weights=[1]), InputError, "2 components but 1 weights"),
        (lambda: Model([NORMAL, NORMAL], weights=[1, -1]), InputError, "component 2: weight must be positive"),
        (lambda: Model([NORMAL, Potential(sum, np.ones_like, [0, 0])], weights=[1, 1]), InputError, "dimension is 2"),
        (lambda: Model(Gaussian([0, 0], [[1, 2], [2, 1]])), InputError, "positive definite"),
        (lambda: Model(Gaussian([0, 0], [[1, 0], [1]])), InputError, "rows of unequal length"),
        (lambda: Model(Gaussian([0, 1j], np.eye(2))), InputError, "the mean must hold real numbers"),
        (lambda: Model(Formula("x1^2 + y", 0)), InputError, "'y'"),
        (lambda: Model(Formula(np.square, 0)), TypeError, "use Potential"),
        (lambda: Model(NORMAL, refresh=1), TypeError, "did you mean 'refresh_rate'?"),
        (lambda: Model(NORMAL, rates="gibs"), InputError, "rates: unknown rate family 'gibs'; did you mean 'gibbs'?"),
        (lambda: Model(NORMAL, start=[0, 0]), InputError, "2 entries"),
        (lambda: Model(NORMAL).log_density([1, 2]), InputError, "shape (..., 1), not (2,)"),
        (lambda: Model(Formula("log1p(x1^2)", 0)).exact_mean("x1^2"), shmc.UnsolvableError, "no exact mean"),
        (lambda: Model.from_arrays([1, 1], [0, 1], [1]), InputError, "(m, d, d), not (2,), (2,), (1,)"),
        (lambda: Model.from_arrays([1, 1], np.eye(2), np.ones((2, 2))), InputError, "not (2,), (2, 2), (2, 2)"),
        (lambda: Model.from_arrays([1, np.nan], [0, 1], [1, 1]), InputError, "probabilities[1] is NaN"),
        (lambda: Model(NORMAL, start_regime=1.5), TypeError, "start_regime takes a whole number"),
        (lambda: shmc.sample("x1^2"), InputError, "shmc.Formula(energy, centre)"),
        (lambda: shmc.sample(lambda x: x), TypeError, "shmc.Potential(energy, gradient, centre)"),
        (lambda: Model.from_file("absent.toml"), InputError, "cannot read the model absent.toml"),
        (lambda: Model.from_sklearn(SimpleNamespace(covariance_type="full")), InputError, "is not fitted"),
        (lambda: Model.from_sklearn(fit_of(means_=[[0], [np.nan]])), InputError, "means_[1][0] is NaN"),
        (lambda: shmc.sample(np.ones((3, 2))), TypeError, "not ndarray"),
        (lambda: shmc.sample(NORMAL), TypeError, "pass shmc.Model(component)"),
    ],
)
def test_a_refusal_names_its_cause(make: Callable[[], object], error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=re.escape(cause)):
        make()
