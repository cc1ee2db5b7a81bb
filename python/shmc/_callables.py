"""A user's energy and gradient, as the libraries call them. Points and gradients pass as bytes, which is quickest."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shmc._arrays import is_masked
from shmc._errors import InputError

Function = Callable[[NDArray[np.float64]], ArrayLike]

_FAR = 1e30  # beyond it, arithmetic that NumPy cannot watch is taken to have overflowed


def _shown(x: NDArray[np.float64]) -> str:
    return np.array2string(x, separator=", ", threshold=20, max_line_width=1000, precision=6)


class Callables:
    def __init__(self, number: int, energy: Function, gradient: Function, centre: list[float]) -> None:
        self.centre = centre
        self._name = f"component {number}"
        self._energy = energy
        self._gradient = gradient
        self._shape = (len(centre),)

    def require_finite_centre(self) -> None:
        point = bytearray(np.array(self.centre).tobytes())
        energy, gradient = self.energy(point.copy()), np.frombuffer(self.gradient(point.copy()))
        for what, value in (("energy", np.array(energy)), ("gradient", gradient)):
            if not np.isfinite(value).all():
                raise InputError(
                    f"{self._name}: the {what} is {_shown(value)} at the centre, x = {_shown(np.frombuffer(point))}. "
                    "The centre must be a point in the bulk"
                )

    def require_uphill_gradient(self) -> None:
        """Refuses the gradient of the log density, which most other samplers ask for. `verify` finds subtler faults."""
        direction = np.cos(np.arange(len(self.centre))) / 8
        for x in (self.centre + direction, self.centre - direction):
            ahead, behind = (self.energy(bytearray(x + step * direction)) for step in (0.01, -0.01))
            rise = (ahead - behind) / 0.02
            if not abs(rise + np.frombuffer(self.gradient(bytearray(x))) @ direction) < 0.01 * abs(rise):
                return
        raise InputError(
            f"{self._name}: the gradient has the wrong sign. It must be that of the energy, which is minus the log "
            "density"
        )

    def energy(self, point: bytearray) -> float:
        value = self._call("energy", self._energy, point)
        return value if isinstance(value, float) else self._checked("energy", value, ()).item()

    def gradient(self, point: bytearray) -> bytes:
        return self._checked("gradient", self._call("gradient", self._gradient, point), self._shape).tobytes()

    def fault(self, point: bytearray) -> str | None:
        """Why a value at this point is not finite. None for an overflow, and where the density is simply 0."""
        x = np.frombuffer(point)
        overflows: list[str] = []
        with np.errstate(over="call", call=lambda kind, _: overflows.append(kind)):
            what, value = "energy", np.array(self.energy(point.copy()))
            if np.isfinite(value):
                what, value = "gradient", np.frombuffer(self.gradient(point.copy()))
        if overflows or np.abs(x).max() > _FAR or (what == "energy" and value == math.inf):
            return None
        return (
            f"{self._name}: the {what} is {_shown(value)} at x = {_shown(x)}. It must be defined on the whole space: "
            "write a bounded variable as a function of a free one, such as exp(x[0])"
        )

    @staticmethod
    def enter_new_thread() -> None:
        """Does what `session` did on the caller's thread."""
        np.seterr(all="ignore")

    def _call(self, what: str, function: Function, point: bytearray) -> ArrayLike:
        x = np.frombuffer(point)
        try:
            return function(x)
        except Exception as error:
            error.add_note(f"shmc called the {what} of {self._name} at x = {_shown(x)}.")
            if isinstance(error, OverflowError):
                error.add_note("It looks far into the tails: use NumPy's functions, which give inf, and not math's.")
            raise

    def _checked(self, what: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
        if is_masked(value):
            raise InputError(f"{self._name}: the {what} returned a masked value. It must be defined on the whole space")
        try:
            array = np.asarray(value)
        except ValueError:  # ragged, such as a pair of energy and gradient
            array = np.array(None)
        if array.dtype.kind not in "fiu":
            raise InputError(f"{self._name}: the {what} must return real numbers, not {reprlib.repr(value)}")
        if array.shape != shape and not array.size == 1 == math.prod(shape):
            expected = f"shape {shape}, as x has" if shape else "one number"
            raise InputError(f"{self._name}: the {what} must return {expected}, not an array of shape {array.shape}")
        return array.astype(np.float64, copy=False)
