"""Warnings as values."""

from __future__ import annotations

from typing import Any, NamedTuple


class Finding(NamedTuple):
    """A warning, or something that could not be checked, for a program to read."""

    kind: str
    """Such as "slow-exchange". The manual's page on findings lists them."""
    figures: dict[str, Any]
    """Numbers, lists of numbers and names. A number that is not finite is None."""
    remedies: dict[str, Any]
    """Keywords that, added to the same call, should remove the cause."""


def findings_in(result: dict[str, Any]) -> tuple[Finding, ...]:
    """From a JSON result. One that release 0.3.0 pickled has none."""
    return tuple(
        Finding(found["kind"], found["figures"], {remedy["option"]: remedy["value"] for remedy in found["remedies"]})
        for found in result.get("findings", [])
    )
