"""Switching Hamiltonian Monte Carlo for mixtures, and checks of any sampler's law."""

from shmc import _core
from shmc._bias import BiasStudy, bias
from shmc._components import Formula, Gaussian, Potential
from shmc._errors import DivergenceError, InputError, PlotError, ShmcWarning, UnsolvableError
from shmc._finding import Finding
from shmc._model import Model
from shmc._sample import Samples, sample
from shmc._solver import Estimate, Solver
from shmc._verify import Verification, verify
from shmc.kernel import check_kernel
from shmc.report import Report, Verdict
from shmc.target import Target

__version__: str = _core.version

__all__ = [
    "BiasStudy",
    "DivergenceError",
    "Estimate",
    "Finding",
    "Formula",
    "Gaussian",
    "InputError",
    "Model",
    "PlotError",
    "Potential",
    "Report",
    "Samples",
    "ShmcWarning",
    "Solver",
    "Target",
    "UnsolvableError",
    "Verdict",
    "Verification",
    "bias",
    "check_kernel",
    "sample",
    "verify",
]
