"""A user's arrays, lists and data frames as arrays of floats."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shmc._errors import InputError

Data = Any
"""A number, a list, an array, or a frame or series of a library that is not imported here."""


def is_masked(values: object) -> bool:
    """Whether an entry is marked as missing. `np.asarray` would drop the mark, and use whatever lies under it."""
    if isinstance(values, list | tuple):
        return any(is_masked(item) for item in values if not isinstance(item, float | int))
    if isinstance(values, np.ndarray):
        return type(values) is not np.ndarray and np.ma.is_masked(values)  # a plain array is quick to pass
    # A nullable type of pandas marks a missing entry by NA, which is not the number NaN.
    if type(values).__name__ == "NAType":
        return True
    nullable = not isinstance(getattr(getattr(values, "dtype", None), "na_value", 0.0), float)
    return nullable and hasattr(values, "isna") and bool(np.any(values.isna()))


def require_unmasked(name: str, values: object) -> None:
    if is_masked(values):
        raise InputError(f"{name} has a masked or missing entry; leave it out, or fill it in")


def is_frame(values: object) -> bool:
    return hasattr(type(values), "columns")


def names_of(values: Data) -> list[str] | None:
    """The names along the last axis: a frame's columns or a series' index. Like scikit-learn, it ignores numbers."""
    if is_frame(values):
        labels = _column_labels(values)
    elif hasattr(values, "iloc"):
        labels = list(values.index)
    else:
        return None
    return labels if all(isinstance(label, str) for label in labels) else None


def real_array(name: str, values: Data) -> NDArray[np.float64]:
    """`values` as floats, or an `InputError` that calls them `name`. NaN is a number like any other."""
    if is_frame(values) and (labels := _column_labels(values)):
        # Column by column, because columns of different types have no numeric type in common.
        columns = [values.iloc[:, k] if hasattr(values, "iloc") else values[label] for k, label in enumerate(labels)]
        named = zip(labels, columns, strict=True)
        return np.column_stack([real_array(f"{name}, in its column {label!r},", column) for label, column in named])
    require_unmasked(name, values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length") from None
    if array.dtype.kind == "O":
        for entry in array.flat:
            if not isinstance(entry, numbers.Real | np.bool_):
                raise InputError(f"{name} must hold real numbers, not {reprlib.repr(entry)}")
    elif array.dtype.kind not in "fiub":
        raise InputError(f"{name} must hold real numbers, not {reprlib.repr(values)}")
    return array.astype(np.float64, copy=False)


class CoordinateNames:
    """The names of a model's coordinates, by which the columns of a frame and the entries of a series are ordered.

    A fit states its names, and labelled data must then have them all. Other models take theirs from a labelled mean
    or centre, and read data with none of those names by position.
    """

    def __init__(self, names: Sequence[str] | None = None, *, stated: bool = False) -> None:
        self._names = list(names or ())
        self._stated = stated

    def points(self, name: str, values: Data) -> NDArray[np.float64]:
        """One point, or many along a last axis."""
        if isinstance(values, list | tuple) and any(hasattr(row, "iloc") for row in values):
            return real_array(name, [self.points(name, row) for row in values])
        if self._order(name, names_of(values)) is not None:
            values = values[self._names] if hasattr(values, "iloc") else values.select(self._names)
        return real_array(name, values)

    def matrices(self, name: str, values: Data) -> NDArray[np.float64]:
        """One matrix or a list of them, whose rows and columns both stand for coordinates."""
        if isinstance(values, list | tuple) and any(map(is_frame, values)):
            return real_array(name, [self.matrices(name, matrix) for matrix in values])
        if not is_frame(values):
            return real_array(name, values)
        matrix = self.points(name, values)
        row_names = names_of(values.iloc[:, 0]) if hasattr(values, "iloc") else None
        order = self._order(name, row_names or names_of(values))
        return matrix if order is None or len(matrix) <= max(order) else matrix[order]

    def _order(self, name: str, labels: list[str] | None) -> list[int] | None:
        """Where each coordinate is among the labels. None if they are to be read by position."""
        if not self._names or labels is None or labels == self._names:
            return None
        if not self._stated and set(labels).isdisjoint(self._names):
            return None
        for coordinate in self._names:
            if labels.count(coordinate) != 1:
                count = "more than one" if coordinate in labels else "no"
                raise InputError(f"{name} has {count} {coordinate!r}; the model's coordinates are {self._names}")
        return [labels.index(coordinate) for coordinate in self._names]


def _column_labels(frame: Data) -> list[Any]:
    """Arrow keeps the columns themselves under `columns`."""
    return list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)
