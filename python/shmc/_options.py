"""Keywords as the command's options, and the command's advice as keywords."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable

import numpy as np

from shmc._errors import InputError


def as_text(keyword: str, value: object) -> str:
    """One value as the command would be given it. A float keeps every bit."""
    if isinstance(value, str):
        return value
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


_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_WITH_NUMBERS = "h|accuracy|burn-in|chains|draws|rate-scale|refresh-rate|thin|time|trajectories|warmup"
_WITH_WORDS = "frame|method|observable|path|rates|scheme|starts"
_FLAG = (
    rf"--(?:(?P<numeric>{_WITH_NUMBERS})\b(?:\s(?P<numbers>{_NUMBER}(?:,{_NUMBER})*))?"
    rf"|(?P<worded>{_WITH_WORDS})\s(?:'(?P<quoted>[^']*)'|(?P<word>[\w+-]+)))"
)


def _keyword(flag: re.Match[str]) -> str:
    if flag["worded"]:
        text = f'{flag["worded"]}="{flag["quoted"] or flag["word"]}"'
    else:
        text = flag["numeric"].replace("-", "_")
        if values := flag["numbers"]:
            text += f"=[{values.replace(',', ', ')}]" if "," in values else f"={values}"
    return text + ("," if flag["more"] else "")


def in_keywords(text: str) -> str:
    """Rewrites "Try --frame aligned --h 0.3" so that it can be pasted into a call."""
    text = re.sub(rf"(?<!\S){_FLAG}(?=(?P<more>\s--)?)", _keyword, text)
    text = re.sub(r"(?m)^(and \d+ more in) \w+\.csv$", r"\1 to_dict()", text)
    return text.replace("as flags of shmc sample", "as keywords of shmc.sample")
