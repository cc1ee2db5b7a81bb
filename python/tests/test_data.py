"""Data frames, masked arrays and NaN, at every entry point that takes numbers."""

import json
import types

import numpy as np
import pandas as pd
import pytest

import shmc
from shmc import Formula, Gaussian, InputError, Model, Potential

NAMES = ["a", "b", "c"]
MEAN = np.array([0.0, 3.0, -1.0])
COVARIANCE = np.array([[1.0, 0.2, 0.0], [0.2, 4.0, 0.5], [0.0, 0.5, 0.25]])
FIT = {"covariance_type": "full", "weights_": [1], "means_": [MEAN.tolist()], "covariances_": [COVARIANCE.tolist()]}
POINTS = pd.DataFrame([[0.5, 2.0, -1.5], [1.0, 0.0, 0.0]], columns=NAMES)
SHUFFLED = ["c", "a", "b"]  # not its own inverse
MASKED = np.ma.masked_equal([0.0, -999.0, 1.0], -999)
PLAIN = Model(Gaussian(MEAN, COVARIANCE))


def fitted():
    return Model.from_sklearn(types.SimpleNamespace(**FIT, feature_names_in_=np.array(NAMES, dtype=object)))


@pytest.fixture(params=["fit", "file", "replaced", "arrays", "series"])
def named(request, tmp_path):
    """The same Gaussian, with named coordinates."""
    covariance = pd.DataFrame(COVARIANCE, NAMES, NAMES).loc[["b", "a", "c"], SHUFFLED]
    (tmp_path / "fit.json").write_text(json.dumps(FIT | {"feature_names_in_": NAMES}))
    return {
        "fit": fitted,
        "file": lambda: Model.from_file(tmp_path / "fit.json"),
        "replaced": lambda: fitted().replace(refresh_rate=2),
        "arrays": lambda: Model.from_arrays([1], pd.DataFrame([MEAN], columns=NAMES), [covariance]),
        "series": lambda: Model(Gaussian(pd.Series(MEAN, NAMES), covariance), probabilities=[1]),
    }[request.param]()


def test_columns_are_matched_by_name(named):
    y = POINTS.to_numpy() - MEAN
    right = -(np.sum(y @ np.linalg.inv(COVARIANCE) * y, axis=1) + np.linalg.slogdet(2 * np.pi * COVARIANCE)[1]) / 2
    shuffled = POINTS[SHUFFLED]
    rows = [shuffled.iloc[0], POINTS.iloc[1]]
    for x in (POINTS, shuffled, shuffled.assign(label="text"), rows, POINTS.to_numpy(), pd.DataFrame(y + MEAN)):
        np.testing.assert_allclose(named.log_density(x), right)
    assert named.log_density(shuffled.iloc[0]) == pytest.approx(right[0])
    assert "position = [0.5, 2.0, -1.5]" in named.replace(start=shuffled.iloc[0]).to_toml()


def test_a_missing_or_repeated_name_is_refused(named):
    with pytest.raises(InputError, match="has no 'b'"):
        named.log_density(POINTS.rename(columns={"b": "B"}))
    with pytest.raises(InputError, match="more than one 'a'"):
        named.log_density(POINTS[["a", "a", "b", "c"]])


def test_only_a_fit_insists_on_its_names():
    foreign = POINTS.set_axis(["p", "q", "r"], axis=1)
    with pytest.raises(InputError, match="has no 'a'"):
        fitted().log_density(foreign)
    labelled = Model(Gaussian(pd.Series(MEAN, NAMES), COVARIANCE))
    np.testing.assert_array_equal(labelled.log_density(foreign), PLAIN.log_density(POINTS))


def with_parameter(value, energy="(x1 - p[1])^2"):
    return Model(Formula(energy, [0], {"p": value}))


@pytest.mark.parametrize(
    "use",
    [
        PLAIN.log_density,
        lambda x: PLAIN.log_density([x, x]),
        lambda x: PLAIN.log_density(list(x)),
        lambda x: PLAIN.replace(start=x),
        lambda x: PLAIN.replace(start_velocity=x),
        with_parameter,
        lambda x: Model(Gaussian(x, COVARIANCE)),
        lambda x: Model(Gaussian(MEAN, [x, x, x])),
        lambda x: Model(Formula("norm2", x)),
        lambda x: Model([Gaussian(0, 1)] * 3, weights=x),
        lambda x: Model.from_arrays([1, 1, 1], x, [1, 1, 1]),
        lambda x: Model.from_sklearn(types.SimpleNamespace(**FIT | {"means_": [x]})),
        lambda x: Model(Potential(np.sum, lambda _: x, MEAN)),
        lambda x: Model(Potential(lambda _: x[1], np.ones_like, MEAN)),
        lambda x: shmc.bias(PLAIN, h=x),
        shmc.Target("gaussian", 3).log_density,
        lambda x: shmc.Target("gaussian", 1, 2).gradient(np.zeros((3, 1)), x),
    ],
)
@pytest.mark.parametrize("missing", [MASKED, pd.Series([0, None, 1], dtype="Int64")], ids=["masked", "nullable"])
def test_a_missing_entry_is_refused(use, missing):
    with pytest.raises(InputError, match="masked"):
        use(missing)


def test_a_kernel_may_not_return_masked_states():
    with pytest.raises(InputError, match="masked"):
        shmc.check_kernel(lambda target, x, h, steps, seed: np.ma.masked_greater(x, 0))


def test_a_mask_that_hides_nothing_is_accepted():
    assert PLAIN.log_density(np.ma.masked_invalid(MEAN)) == 0


@pytest.mark.parametrize(
    "model",
    [
        PLAIN,
        Model([Gaussian(MEAN, COVARIANCE), Formula("x1^2 + abs(x2) + max(x3, -x3)", MEAN)], weights=[1, 1]),
        Model(Potential(lambda x: x @ x / 2, lambda x: x, MEAN)),
        shmc.Target("skewed", 3, 2),
    ],
)
def test_nan_gives_nan_at_that_point_alone(model):
    with np.errstate(invalid="ignore"):
        values = model.log_density([[0, np.nan, 0], [0, 0, 0], [0, 0, np.nan]])
    assert np.isnan(values).tolist() == [True, False, True]


def test_nan_is_no_parameter():
    with pytest.raises(InputError, match="must be finite"):
        with_parameter([np.nan])


def test_bool_and_nullable_columns_are_numbers():
    frame = pd.DataFrame({"u": [0.5, 1.5], "flag": [True, False], "n": [2, 3]})
    energy = "(x1 - p[1, 1] - 10 * p[1, 2] - 100 * p[2, 2] - 1000 * p[2, 3])^2"
    for data in (frame, frame.convert_dtypes(), frame.to_numpy()):
        assert with_parameter(data, energy).log_density([3010.5]) == 0
        np.testing.assert_array_equal(PLAIN.log_density(data), PLAIN.log_density([[0.5, 1, 2], [1.5, 0, 3]]))
    assert with_parameter(frame.convert_dtypes()["flag"]).log_density([1]) == 0
    target = shmc.Target("gaussian", 3)
    np.testing.assert_array_equal(target.log_density(frame), target.log_density([[0.5, 1, 2], [1.5, 0, 3]]))


@pytest.mark.parametrize(
    "column", [["1", "2"], pd.Categorical(["u", "v"]), pd.to_datetime([1, 2]), [1j, 2], pd.array([1, None], "Int64")]
)
def test_a_column_that_cannot_be_used_is_named(column):
    with pytest.raises(InputError, match="parameter 'p', in its column 'culprit'"):
        with_parameter(pd.DataFrame({"fine": [1, 2], "culprit": column}), "(x1 - p[1, 1])^2")
