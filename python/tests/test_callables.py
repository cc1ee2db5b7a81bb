"""Energies and gradients written in Python."""

import gc
import math
import re
import threading
import traceback
import weakref
from collections.abc import Callable

import numpy as np
import pytest

import shmc
from shmc import Formula, Gaussian, InputError, Model, Potential
from shmc._progress import Progress

SHORT = {"h": 0.5, "draws": 200, "warmup": 10, "chains": 2}
pytestmark = pytest.mark.filterwarnings("ignore::shmc.ShmcWarning", "error::RuntimeWarning")


def energy(x: np.ndarray) -> float:
    return x @ x / 2


def gradient(x: np.ndarray) -> np.ndarray:
    return x


def test_they_give_the_digits_of_the_same_formula_at_any_number_of_threads() -> None:
    def draws(first: Formula | Potential, threads: int) -> np.ndarray:
        return shmc.sample(Model([first, Gaussian(1, 2)], weights=[1, 1]), path="scalar", threads=threads, **SHORT).x

    expected = draws(Formula("x1 * x1 / 2", 0), 1)
    for threads in (1, 2):
        np.testing.assert_array_equal(draws(Potential(energy, gradient, 0), threads), expected)


def test_an_overflow_in_the_tails_is_neither_an_error_nor_a_warning() -> None:
    logistic = Potential(lambda x: np.log(np.cosh(x)), lambda x: np.sinh(x) / np.cosh(x), 0)  # inf / inf from 711 on
    variable = shmc.sample(Model(logistic), threads=2, **SHORT).to_dict()["variables"][1]
    assert variable["exact_sd"] == pytest.approx(np.pi / 2, abs=1e-8)  # the quadrature is good to about 1e-10
    with pytest.raises(shmc.DivergenceError):
        shmc.sample(Model(Potential(lambda x: np.cosh(x), lambda x: np.exp(x) - np.cosh(x), 0)), h=50, threads=2)


def test_verify_tells_a_wrong_gradient_from_a_right_one() -> None:
    assert shmc.verify(Model(Potential(energy, lambda x: 1.001 * x, 0)), only="kick").passed  # consistent with itself
    assert shmc.verify(Model(Potential(energy, lambda x: 1.001 * x, 0)), only="potentials").failed
    assert shmc.verify(Model(Potential(energy, gradient, 0)), only="potentials").passed


@pytest.mark.parametrize(
    ("potential", "cause"),
    [
        (Potential(lambda x: x**2, gradient, [0, 0]), "the energy must return one number, not an array of shape (2,)"),
        (Potential(energy, lambda x: x[:, None], [0, 0]), "gradient must return shape (2,), as x has, not an array"),
        (Potential(energy, lambda x: None, 0), "the gradient must return real numbers, not None"),
        (Potential(lambda x: (energy(x), x), gradient, [0, 0]), "the energy must return real numbers, not ("),
        (Potential(lambda x: np.nan, gradient, 1), "the energy is nan at the centre, x = [1.]"),
        (Potential(energy, lambda x: -x, [0, 0]), "the gradient has the wrong sign"),
        (Potential(lambda x: x - np.log(x), lambda x: 1 - 1 / x, 1), "the energy is nan at x = [-"),
        (Potential(energy, lambda x: np.where(x > 1, np.nan, x), 0), "the gradient is [nan] at x = ["),
        (Potential(lambda x: -energy(x), lambda x: -x, 0), "cannot be normalised"),
    ],
)
def test_a_bad_value_is_named(potential: Potential, cause: str) -> None:
    with pytest.raises(InputError, match=f"^component 1: (?!component).*{re.escape(cause)}"):
        shmc.sample(Model(potential), **SHORT)


def test_an_overflow_of_math_comes_with_advice() -> None:
    with pytest.raises(OverflowError) as caught:
        shmc.sample(Model(Potential(lambda x: math.cosh(x[0]), np.sinh, 0)), **SHORT)
    assert "use NumPy's functions" in caught.value.__notes__[-1]


class Fuse:
    """A gradient that raises once it is armed and `blows` says so."""

    def __init__(self, error: BaseException, blows: Callable[[], bool]) -> None:
        self.error, self.blows = error, blows
        self.armed = False
        self.blown = 0
        self.model = Model(Potential(energy, self.gradient, 0))
        self.armed = True

    def gradient(self, x: np.ndarray) -> np.ndarray:
        if self.armed and (self.blown or self.blows()):
            self.blown += 1
            raise self.error
        return x

    def comes_back_from(self, call: Callable[[Model], object]) -> bool:
        with pytest.raises(type(self.error)) as caught:
            call(self.model)
        frames = [frame.name for frame in traceback.extract_tb(caught.value.__traceback__)]
        return caught.value is self.error and frames[-1] == "gradient" and self.blown == 1


@pytest.mark.parametrize("kind", [LookupError, InputError, shmc.UnsolvableError, KeyboardInterrupt])
@pytest.mark.parametrize(
    "call",
    [shmc.sample, shmc.bias, shmc.verify, lambda model: shmc.Solver(model, h=0.5).bias("x1")],
    ids=["sample", "bias", "verify", "solver"],
)
def test_an_exception_comes_back_as_itself(call: Callable[[Model], object], kind: type[BaseException]) -> None:
    assert Fuse(kind("mine"), lambda: True).comes_back_from(call)


def test_an_exception_on_a_worker_thread_stops_the_others() -> None:
    caller = threading.get_ident()
    fuse = Fuse(LookupError("mine"), lambda: threading.get_ident() != caller)
    assert fuse.comes_back_from(lambda model: shmc.sample(model, h=0.5, threads=2, warmup=10**11))


def test_an_exception_within_a_check_is_no_verdict(monkeypatch: pytest.MonkeyPatch) -> None:
    # A check takes an InputError of the libraries for "not applicable".
    tasks: list[str] = []
    monkeypatch.setattr(Progress, "update", lambda _, task, fraction: tasks.append(task))
    fuse = Fuse(InputError("mine"), lambda: "kick" in tasks)
    assert fuse.comes_back_from(lambda model: shmc.verify(model, only="kick"))


def test_results_keep_the_functions_alive_and_cycles_are_collected() -> None:
    fuse = Fuse(LookupError(), lambda: False)  # its model refers back to it
    solver, alive = shmc.Solver(fuse.model, h=0.5, refresh_rate=2), weakref.ref(fuse)
    del fuse
    gc.collect()
    assert alive() is not None
    del solver
    gc.collect()
    assert alive() is None
