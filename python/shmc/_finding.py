"""Warnings, verdicts and advice as values."""

from __future__ import annotations

from typing import Any, NamedTuple


class Finding(NamedTuple):
    """A warning, something that could not be checked, or a verdict's reason or advice, for a program to read."""

    kind: str
    """Such as "slow-exchange". The manual's pages on findings and on checks list them."""
    figures: dict[str, Any]
    """Numbers, lists of numbers and names. In a warning, a number that is not finite is None."""
    remedies: dict[str, Any]
    """Keywords that, added to the same call, should remove the cause."""


def findings_in(result: dict[str, Any]) -> tuple[Finding, ...]:
    """From a JSON result. One that release 0.3.0 pickled has none."""
    return tuple(
        Finding(found["kind"], found["figures"], {remedy["option"]: remedy["value"] for remedy in found["remedies"]})
        for found in result.get("findings", [])
    )
