"""Keywords as the command's options."""

from __future__ import annotations

import numbers
from collections.abc import Iterable

import numpy as np

from shmc._arrays import require_unmasked
from shmc._errors import InputError


def as_text(keyword: str, value: object) -> str:
    """One value as the command would be given it. A float keeps every bit."""
    if isinstance(value, str):
        return value
    require_unmasked(keyword, value)
    if hasattr(value, "item") and np.ndim(value) == 0:  # type: ignore[arg-type, unused-ignore]
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{keyword} takes one number or word, not {type(value).__name__}")
    return str(value) if isinstance(value, numbers.Integral) else repr(float(value))


def as_list(keyword: str, values: object) -> str | None:
    """One value or several, as a list with commas."""
    if values is None:
        return None
    if isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return as_text(keyword, values)
    texts = [as_text(keyword, value) for value in values]
    if not texts:
        raise InputError(f"{keyword}: the list is empty")
    return ",".join(texts)


def switch(on: bool) -> str | None:
    return "" if on else None


def options(**keywords: object) -> dict[str, str]:
    """What is None is left to the libraries, which hold the defaults."""
    return {keyword: as_text(keyword, value) for keyword, value in keywords.items() if value is not None}
