"""The kinds of component that a `Model` mixes."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

from numpy.typing import ArrayLike

from shmc._callables import Function


@dataclasses.dataclass(frozen=True, eq=False)
class Gaussian:
    """The energy (x - mean)' inv(covariance) (x - mean) / 2. In one dimension, bare numbers will do."""

    mean: ArrayLike
    covariance: ArrayLike


@dataclasses.dataclass(frozen=True, eq=False)
class Formula:
    """An energy as text, such as "a * (x1^2 - 1)^2". Its gradient is exact, and it runs on the vector kernel.

    Coordinates count from 1. `centre` is a point in the bulk, whose length is the dimension. `parameters` names
    numbers, vectors and matrices for the text.
    """

    energy: str
    centre: ArrayLike
    parameters: Mapping[str, ArrayLike] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass(frozen=True, eq=False)
class Potential:
    """An energy U(x), which is minus the log density, and the gradient of U, as Python functions.

    Each is given one point, as a new array of shape (d,), and is never called while another call runs. Both must be
    defined on the whole space. `centre` is a point in the bulk, whose length is the dimension. A `Formula` is far
    quicker, if one will do.
    """

    energy: Function
    gradient: Function
    centre: ArrayLike


Component = Gaussian | Formula | Potential
