"""Switching Hamiltonian Monte Carlo for mixtures, and checks of any sampler's law."""

from shmc import _core
from shmc._errors import DivergenceError, InputError, PlotError, ShmcWarning, UnsolvableError

__version__: str = _core.version

__all__ = [
    "DivergenceError",
    "InputError",
    "PlotError",
    "ShmcWarning",
    "UnsolvableError",
]
