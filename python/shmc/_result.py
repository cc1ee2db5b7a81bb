"""What the results of `sample`, `bias` and `verify` share."""

from __future__ import annotations

import json
import os
from typing import Any, Generic, Protocol, TypeVar

from shmc._errors import InputError
from shmc._model import Model


class _Source(Protocol):
    def text(self) -> str: ...
    def json(self) -> str: ...


Source = TypeVar("Source", bound=_Source)


class Result(Generic[Source]):
    """The libraries' result stays behind only to be saved, and a pickle leaves it out."""

    def __init__(self, source: Source, model: Model) -> None:
        self._live: tuple[Source, Model] | None = source, model  # the model owns callables that the source borrows
        self._text = source.text().rstrip()
        self._json = source.json()

    def to_dict(self) -> dict[str, Any]:
        """Every setting and figure, as the command's JSON result holds them."""
        return dict(json.loads(self._json))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_live": None}

    def _to_save(self, folder: str | os.PathLike[str]) -> tuple[Source, bytes]:
        if self._live is None:
            raise InputError("a copied or unpickled result cannot write the command's files: save the original")
        if not os.fspath(folder):
            raise InputError("the folder's name is empty")
        return self._live[0], os.fsencode(folder)
