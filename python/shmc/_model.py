"""Models, and the ways to make one."""

from __future__ import annotations

import difflib
import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shmc import _core
from shmc._arrays import CoordinateNames, is_frame, names_of, real_array
from shmc._callables import Callables
from shmc._components import Component, Formula, Gaussian, Potential
from shmc._core import Model as CoreModel
from shmc._errors import InputError, UnsolvableError
from shmc._options import options
from shmc._session import session, warn


class Settings(TypedDict, total=False):
    """How a model switches, refreshes and starts; see `Model.replace`."""

    rates: str | None
    rate_scale: float | None
    switch_method: str | None
    refresh_rate: float | None
    refresh_angle: float | None
    start: ArrayLike | None
    start_velocity: ArrayLike | None
    start_regime: int | None


class Fit(Protocol):
    """A GaussianMixture or BayesianGaussianMixture of scikit-learn, or anything with its fitted attributes."""

    covariance_type: str


def _point(name: str, values: object, names: CoordinateNames) -> list[float]:
    array = np.atleast_1d(names.points(name, values))
    if array.ndim != 1 or array.size == 0 or not np.isfinite(array).all():
        raise InputError(f"{name} must be a vector of finite numbers, not {reprlib.repr(values)}")
    return [*map(float, array)]


def _names_among(points: Iterable[object]) -> CoordinateNames:
    """Those of the first point that has any."""
    return CoordinateNames(next(filter(None, map(names_of, points)), None))


def _keys_of(component: Gaussian | Formula, name: str, names: CoordinateNames) -> dict[str, Any]:
    """The component's table in a model file."""
    if isinstance(component, Gaussian):
        return {
            "mean": names.points(f"{name}: the mean", component.mean).tolist(),
            "covariance": names.matrices(f"{name}: the covariance", component.covariance).tolist(),
        }
    if not isinstance(component.energy, str):
        raise TypeError(f"{name}: the energy of a Formula is text; for functions, use Potential")
    if not isinstance(component.parameters, Mapping):
        raise TypeError(f"{name}: the parameters must be a dictionary, not {type(component.parameters).__name__}")
    parameters = {
        str(k): real_array(f"{name}: the parameter {k!r}", v).tolist() for k, v in component.parameters.items()
    }
    centre = _point(f"{name}: the centre", component.centre, names)
    return {"energy": component.energy, "centre": centre, "parameters": parameters}


def _callables_of(component: Potential, number: int, names: CoordinateNames) -> Callables:
    if not callable(component.energy) or not callable(component.gradient):
        raise TypeError(f"component {number}: a Potential takes two functions and a centre; for text, use Formula")
    centre = _point(f"component {number}: the centre", component.centre, names)
    callables = Callables(number, component.energy, component.gradient, centre)
    callables.require_finite_centre()
    callables.require_uphill_gradient()
    return callables


def _shares(count: int, weights: ArrayLike | None, probabilities: ArrayLike | None) -> list[dict[str, Any]]:
    if count == 1 and weights is None and probabilities is None:
        weights = 1
    if (weights is None) == (probabilities is None):
        raise InputError(
            "give either weights, which multiply each exp(-U), or probabilities, which are the shares of the mass"
        )
    key, name, given = (
        ("weight", "weights", weights) if probabilities is None else ("probability", "probabilities", probabilities)
    )
    values = _point(name, given, CoordinateNames())
    if len(values) != count:
        raise InputError(f"there are {count} components but {len(values)} {name}")
    return [{key: value} for value in values]


def _attributes_of(fit: Fit) -> dict[str, Any]:
    kind = type(fit).__name__
    fitted = ("weights_", "means_", "covariances_")
    if not hasattr(fit, "covariance_type"):
        raise TypeError(f"expected a fitted GaussianMixture or BayesianGaussianMixture, not {kind}")
    if missing := [key for key in fitted if not hasattr(fit, key)]:
        raise InputError(f"this {kind} is not fitted: it has no {missing[0]}. Call its fit method first")
    attributes: dict[str, Any] = {key: real_array(key, getattr(fit, key)).tolist() for key in fitted}
    if (labels := getattr(fit, "feature_names_in_", None)) is not None:
        attributes["feature_names_in_"] = [*map(str, labels)]
    return {"covariance_type": str(fit.covariance_type)} | attributes


class Model:
    """A mixture with density proportional to the sum of w_i exp(-U_i(x)), and how it switches, refreshes and starts.

    Give one component, or several with either their `weights` w_i or their `probabilities`, which are their shares of
    the mass. Probabilities need each component's integral, so above three dimensions they suit only Gaussians. The
    other keywords are those of `replace`. A model never changes.

        shmc.Model(shmc.Formula("3 * (x1^2 - 1)^2", centre=[-1]))
        shmc.Model([shmc.Gaussian(-2, 1), shmc.Gaussian(1, 0.25)], probabilities=[0.3, 0.7])
    """

    _core: CoreModel
    _callables: tuple[Callables, ...] = ()  # `_core` only borrows them
    _labels: tuple[str, ...] | None = None  # of the coordinates, in results
    _names: CoordinateNames

    def __init__(
        self,
        components: Component | Iterable[Component],
        *,
        weights: ArrayLike | None = None,
        probabilities: ArrayLike | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        listed = [components] if isinstance(components, str) or not isinstance(components, Iterable) else [*components]
        if not listed:
            raise InputError("a model needs at least one component")
        for component in listed:
            if not isinstance(component, Component):
                raise TypeError(
                    f"a component is a Gaussian, a Formula or a Potential, not {type(component).__name__}. "
                    "For a file or a fit, use Model.from_file or Model.from_sklearn"
                )
        tables = _shares(len(listed), weights, probabilities)
        names = _names_among(each.mean if isinstance(each, Gaussian) else each.centre for each in listed)
        callables = {}
        with session():
            for index, component in enumerate(listed):
                if isinstance(component, Potential):
                    callables[index] = _callables_of(component, index + 1, names)
                else:
                    tables[index] |= _keys_of(component, f"component {index + 1}", names)
            core = _core.model_from_keys("model", {"component": tables}, callables)
        self._core = Model._read(core, names)._with(settings, Model)._core
        self._names = names
        self._callables = tuple(callables.values())

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> Model:
        """Read a model file, as the command does: TOML, or a scikit-learn fit as JSON."""
        encoded = os.fsencode(path)
        return Model._read(_core.read_model(encoded.decode(errors="replace"), encoded))

    @staticmethod
    def from_sklearn(fit: Fit) -> Model:
        """The density of a fitted GaussianMixture or BayesianGaussianMixture, of any covariance type.

        scikit-learn's component k is regime k + 1. One of weight 0 is left out, with a warning.
        """
        model = Model._read(_core.model_from_fit(type(fit).__name__, _attributes_of(fit)))
        model._labels = tuple(model._core.coordinate_names) or None
        return model

    @staticmethod
    def from_arrays(probabilities: ArrayLike, means: ArrayLike, covariances: ArrayLike) -> Model:
        """A mixture of m Gaussians, from arrays of shapes (m,), (m, d) and (m, d, d). If d is 1, all may be (m,).

        They are read as a fit's are, so a component of probability 0 is left out.
        """
        names = _names_among(means if isinstance(means, list | tuple) else [means] if is_frame(means) else [])
        arrays = {
            "probabilities": real_array("probabilities", probabilities),
            "means": names.points("means", means),
            "covariances": names.matrices("covariances", covariances),
        }
        shapes = [array.shape for array in arrays.values()]
        m, d = shapes[0], shapes[1][1:] or (1,)
        flat = d == (1,) and shapes[2] == m
        if (len(m), len(d), shapes[1][:1]) != (1, 1, m) or not (flat or shapes[2] == m + d + d):
            raise InputError(f"the shapes must be (m,), (m, d) and (m, d, d), not {', '.join(map(str, shapes))}")
        return Model._read(_core.model_from_arrays("model", {k: array.tolist() for k, array in arrays.items()}), names)

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self._core.dimension

    @property
    def regimes(self) -> tuple[int, ...]:
        """The components' numbers. They count from 1, and skip any component that was left out."""
        return tuple(self._core.regime_numbers)

    def replace(self, **settings: Unpack[Settings]) -> Model:
        """The same mixture with other settings. Tuning leaves alone whatever is set here.

        Args:
            rates: "gibbs", "density", "barker" or "metropolis".
            rate_scale: multiplies every switching rate.
            switch_method: "auto", "uniformization", "gillespie" or "closed-form".
            refresh_rate: the rate of refreshments of the velocity.
            refresh_angle: their angle, in radians, up to pi / 2.
            start, start_velocity, start_regime: the first state. Regimes count from 1.
        """
        return self._with(settings, Model.replace)

    def log_density(self, x: ArrayLike) -> NDArray[np.float64]:
        """log sum w_i exp(-U_i(x)), for x of shape (..., d). For a fit or probabilities it is normalised.

        If the model's coordinates have names, as those of a fit to a data frame do, a frame's columns are matched by
        name. A point that holds NaN gives NaN, and a masked entry is refused.
        """
        points = self._names.points("x", x)
        if points.shape[-1:] != (self.dimension,):
            raise InputError(f"x must have shape (..., {self.dimension}), not {points.shape}")
        out = np.empty(points.shape[:-1])
        with session():
            self._core.log_density(np.ascontiguousarray(points).reshape(-1, self.dimension), out.reshape(-1))
        return out[()]

    def exact_mean(self, observable: str) -> float:
        """The target's mean of an observable such as "x1^2" or "regime2", in closed form or by quadrature.

        Raises UnsolvableError if there is none to be had.
        """
        with session():
            mean = self._core.exact_mean(observable_text(observable))
        if mean is None:
            raise UnsolvableError(
                f"there is no exact mean of {observable}: its integral must converge, in three dimensions at most"
            )
        return mean

    def to_toml(self) -> str:
        """The text of a model file, for the command. It states every setting, so tuning will change none of them."""
        if self._callables:
            raise InputError("a file cannot hold Python functions; write the energy as a Formula")
        return self._core.to_toml()

    def __repr__(self) -> str:
        return f"<shmc.Model {self._core.name!r}: dimension {self.dimension}, regimes {len(self.regimes)}>"

    def __copy__(self) -> Model:
        return self

    def __deepcopy__(self, memo: object) -> Model:
        return self

    @staticmethod
    def _read(core: CoreModel, names: CoordinateNames | None = None) -> Model:
        for note in core.notes:
            warn(note)
        model = object.__new__(Model)
        model._core = core
        model._names = names or CoordinateNames(core.coordinate_names, stated=True)
        return model

    def _with(self, settings: Mapping[str, Any], caller: Callable[..., object]) -> Model:
        _require_known(settings, caller)
        if not settings:
            return self
        rest = {keyword: value for keyword, value in settings.items() if value is not None}
        position, velocity = (
            _point(k, rest.pop(k), self._names) if k in rest else None for k in ("start", "start_velocity")
        )
        regime = rest.pop("start_regime", None)
        if not isinstance(regime, int | np.integer | None):
            raise TypeError(f"start_regime takes a whole number, not {type(regime).__name__}")
        model = object.__new__(Model)
        model._core = self._core.replace(options(**rest), position, velocity, None if regime is None else int(regime))
        model._callables, model._labels, model._names = self._callables, self._labels, self._names
        return model

    def _threads(self, asked: int | None) -> int | None:
        """Threads that take turns at Python's functions are slower than one."""
        return 1 if asked is None and self._callables else asked


ModelLike = Model | Fit | str | os.PathLike[str]


def _require_known(keywords: Iterable[str], caller: Callable[..., object]) -> None:
    for keyword in keywords:
        if keyword not in Settings.__annotations__:
            own = [name for name, it in inspect.signature(caller).parameters.items() if it.kind is it.KEYWORD_ONLY]
            known = [*own, *Settings.__annotations__]
            near = difflib.get_close_matches(keyword, known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"it takes {', '.join(known)}"
            raise TypeError(f"{caller.__qualname__}() got an unexpected keyword argument {keyword!r}; {hint}")


def as_model(model: ModelLike, settings: Mapping[str, Any], caller: Callable[..., object]) -> Model:
    """What `caller` was given as its model, with the keywords that it does not know itself."""
    if isinstance(model, str) and not os.path.exists(model) and not set(model).isdisjoint("^*"):
        raise InputError(f"there is no file {model!r}. For an energy, pass shmc.Model(shmc.Formula(energy, centre))")
    if inspect.isroutine(model):
        raise TypeError("a function is no model: pass shmc.Model(shmc.Potential(energy, gradient, centre))")
    if isinstance(model, str | os.PathLike):
        model = Model.from_file(model)
    elif isinstance(model, Component):
        raise TypeError(f"a {type(model).__name__} is one component: pass shmc.Model(component)")
    elif not isinstance(model, Model):
        if not hasattr(model, "covariance_type"):
            raise TypeError(
                f"expected a shmc.Model, a model file's path or a fitted Gaussian mixture, not {type(model).__name__}"
            )
        model = Model.from_sklearn(model)
    return model._with(settings, caller)


def observable_text(observable: str) -> str:
    if not isinstance(observable, str):
        raise TypeError(f"an observable is a formula as text, such as 'x1^2', not {type(observable).__name__}")
    return observable
