"""The C++ libraries, as python/bindings gives them. Only this package calls them."""

from collections.abc import Callable

version: str

class Verdict: ...

def verify_kernel(
    advance: Callable[..., object],
    targets: list[tuple[str, int, int]],
    order: int | None,
    walkers: int,
    switching: bool,
    samples: int,
    seed: int,
    false_alarm: float,
    /,
) -> list[Verdict]: ...
def hostile_regimes(
    terrain: str, dimension: int, regimes: int, /
) -> list[tuple[float, str, list[float], list[float]]]: ...
