"""Switching Hamiltonian Monte Carlo for mixtures, and checks of any sampler's law."""

from shmc import _core
from shmc._errors import DivergenceError, InputError, PlotError, ShmcWarning, UnsolvableError
from shmc.kernel import check_kernel
from shmc.report import Report, Verdict
from shmc.target import Target

__version__: str = _core.version

__all__ = [
    "DivergenceError",
    "InputError",
    "PlotError",
    "Report",
    "ShmcWarning",
    "Target",
    "UnsolvableError",
    "Verdict",
    "check_kernel",
]
