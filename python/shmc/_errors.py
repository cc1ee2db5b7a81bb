"""What the package raises and warns of."""


class InputError(ValueError):
    """A model or an option that cannot be used. The message names the cause, and counts regimes from 1."""

    __module__ = "shmc"


class UnsolvableError(InputError):
    """A problem that is too large for the solver, has no stable answer, or does not converge."""

    __module__ = "shmc"


class DivergenceError(RuntimeError):
    """A chain diverged, so there are no draws. The message gives a step size that should do."""

    __module__ = "shmc"


class PlotError(RuntimeError):
    """gnuplot is missing, or could not draw a figure. The numbers were saved all the same."""

    __module__ = "shmc"


class ShmcWarning(UserWarning):
    """A doubt about a result, or a change that was made to a model as it was read."""

    __module__ = "shmc"
