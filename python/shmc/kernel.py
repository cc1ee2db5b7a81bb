"""Judges the law of any MCMC kernel. The statistics are those of the C++ `verify_kernel`."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shmc import _core
from shmc._arrays import require_unmasked
from shmc._errors import InputError
from shmc._finding import Finding
from shmc._progress import Progress
from shmc.report import Report, Verdict, as_verdict
from shmc.target import Target

_POINTS = 20_000  # in one call, by default
_FEWEST_ENSEMBLES = 500


def check_kernel(
    kernel: Callable[..., Any],
    order: int | None = None,
    walkers: int | None = None,
    samples: int | None = None,
    seed: int = 1,
    *,
    switching: bool = False,
    targets: Iterable[Target] | None = None,
    false_alarm: float = 1e-6,
    progress: bool | None = None,
) -> Report:
    """Test whether a kernel samples the right law, from exact draws of hostile targets.

        def kernel(target, x, h, steps, seed): ...  # returns x after that many steps of size h

        shmc.check_kernel(kernel).assert_passed()

    `x` is a new float64 array of shape (samples, d), whose rows are independent chains. `target` is a `Target`, with
    `log_density(x)` and `gradient(x)`. The kernel draws its variates, and any velocity, from `seed`. It may ignore `h`.

    Args:
        kernel: As above. It is called a few times for each target, on this thread.
        order: None promises an exact kernel, and p a stationary bias of O(hᵖ).
        walkers: The size of an ensemble, for which `x` has shape (samples, walkers, d).
        samples: The chains of each call: by default 20,000, or as many ensembles as hold that many walkers, but at
            least 500. Four times as many see half the error.
        seed: Any should pass. The same one repeats the same calls.
        switching: If so, it is `kernel(target, x, regime, h, steps, seed)` and returns `(x, regime)`.
        targets: In place of the usual ones, as for a kernel that needs a certain dimension.
        false_alarm: The chance that a right kernel fails.
        progress: Whether to show it. By default, on a terminal and in a notebook.

    Raises:
        InputError: For an argument that cannot be used, or a result of the wrong shape or type. Whatever the kernel
            raises passes through.
    """
    if not callable(kernel):
        raise TypeError(f"the kernel must be a function, not {type(kernel).__name__}")
    order = None if order is None else _whole("order", order, 1, 8)
    walkers = None if walkers is None else _whole("walkers", walkers, 1, 10**6)
    usual_samples = max(_POINTS // (walkers or 1), _FEWEST_ENSEMBLES)
    samples = usual_samples if samples is None else _whole("samples", samples, 100, 10**9)
    seed = _whole("seed", seed, 0, 2**64 - 1)
    chosen = _usual_targets(order, walkers, switching) if targets is None else _listed(targets)

    with Progress(progress) as line:
        caller = _Caller(kernel, chosen, (samples, walkers) if walkers else (samples,), line)
        names = [dataclasses.astuple(target) for target in chosen]
        found = _core.verify_kernel(caller, names, order, walkers or 1, bool(switching), samples, seed, false_alarm)

    options = {"order": order, "walkers": walkers, "samples": samples, "seed": seed, "switching": switching or None}
    repeat = ", ".join(f"{name}={value}" for name, value in options.items() if value is not None)
    verdicts = [_placed(as_verdict(verdict), target, repeat) for verdict, target in zip(found, chosen, strict=False)]
    summary = _summary(kernel, order, verdicts, false_alarm)
    if not verdicts[-1].failed and all(target.dimension == 1 for target in chosen):
        summary += " Only one dimension was tried."
    return Report(verdicts, summary, strict=True)


def _whole(name: str, value: float, least: int, most: int) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value == int(value)):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def _listed(targets: Iterable[Target]) -> list[Target]:
    listed: list[Target] = [targets] if isinstance(targets, Target) else list(targets)
    if not all(isinstance(target, Target) for target in listed):
        raise TypeError('each of the targets must be an shmc.Target, such as Target("skewed", 6, 2)')
    return listed


def _usual_targets(order: int | None, walkers: int | None, switching: bool) -> list[Target]:
    sizes = [("skewed", 1, 2), ("steep", 2, 2), ("heavy", 3, 3), ("skewed", 9, 1)]
    if switching:
        sizes.append(("gaussian", 7, 11))
    # An ensemble sampler stays in the span of its walkers, and moves half of them by the other half.
    most = max(walkers // 2, 1) if walkers and walkers > 1 else 100
    # An unadjusted step is unstable at every h under the steep force, so it has no order there.
    return [Target(name, min(d, most), regimes) for name, d, regimes in sizes if order is None or name != "steep"]


@dataclasses.dataclass
class _Caller:
    """Hands the kernel each batch in its shape, and vets what comes back."""

    kernel: Callable[..., Any]
    targets: list[Target]
    chains: tuple[int, ...]
    line: Progress

    def __call__(
        self, place: int, positions: NDArray[Any], regimes: NDArray[Any] | None, h: float, steps: int, seed: int
    ) -> tuple[NDArray[Any], NDArray[Any] | None]:
        target = self.targets[place]
        call = f"{target!r}, h={h:.3g}, steps={steps}, seed={seed}"
        self.line.update(call, place / len(self.targets))
        shape = (*self.chains, target.dimension)
        state = [positions.reshape(shape)]
        if regimes is not None:
            state.append(regimes.reshape(self.chains).astype(np.int64))
        try:
            with np.errstate(all="ignore"):  # some steps are too large on purpose
                returned = self.kernel(target, *state, h, steps, seed)
            if regimes is not None:
                if not isinstance(returned, tuple | list) or len(returned) != 2:
                    raise InputError(f"a switching kernel must return (x, regime), not {type(returned).__name__}")
                returned, switched = returned
                regimes = _vetted(switched, "regime", self.chains, "iub").astype(np.uintp)
            return _vetted(returned, "x", shape, "f").astype(np.float64), regimes
        except Exception as error:
            error.add_note(f"check_kernel called the kernel with {call}, and x of shape {shape}")
            raise


def _vetted(returned: object, name: str, shape: tuple[int, ...], kinds: str) -> NDArray[Any]:
    """The result as a flat array."""
    wanted = f"it must return {name} after the last step, as an array of shape {shape}"
    require_unmasked(f"the {name} that the kernel returned", returned)
    try:
        array = np.asarray(returned)
    except ValueError:
        array = np.asarray(None)
    if array.dtype == object or (isinstance(returned, tuple) and array.shape != shape):
        raise InputError(f"the kernel returned {'None' if returned is None else type(returned).__name__}; {wanted}")
    if array.shape != shape:
        raise InputError(f"the kernel returned the wrong shape, {array.shape}; {wanted}")
    if array.dtype.kind not in kinds:
        raise InputError(
            f"the kernel returned {name} as {array.dtype}, not as {'floats' if kinds == 'f' else 'integers'}"
        )
    return array.ravel()


def _placed(verdict: Verdict, target: Target, options: str) -> Verdict:
    verdict = dataclasses.replace(verdict, subject=repr(target))
    if not verdict.failed:
        return verdict
    call = f"shmc.check_kernel(kernel, {options}, targets=[shmc.{target!r}], false_alarm={verdict.false_alarm:.3g})"
    repeat = Finding("repeat", {"call": call}, {})
    advice = f"{verdict.advice}\nrepeat: {call}"
    return dataclasses.replace(verdict, advice=advice, suggestions=(*verdict.suggestions, repeat))


def _summary(kernel: Callable[..., Any], order: int | None, verdicts: list[Verdict], false_alarm: float) -> str:
    name = getattr(kernel, "__name__", "")
    subject = f"the kernel `{name}`" if name.isidentifier() and name != "kernel" else "the kernel"
    promise = "exact" if order is None else f"of order {order}"
    if verdicts[-1].failed:
        return f"{subject} is not {promise}. A right one fails with a chance below {false_alarm:g}."
    if not all(verdict.passed for verdict in verdicts):
        return f"{subject} was not shown to be {promise}, nor found wrong."
    detectable = math.ceil(1000 * min(verdict.detectable for verdict in verdicts)) / 10
    found = f"is {promise} as far as was seen"
    if order is not None and all(math.isnan(verdict.estimate) for verdict in verdicts):
        found = f"shows no bias of an order below {order}, and too little to measure its own"
    return f"{subject} {found}. A temperature {detectable:g}% off would have failed."
