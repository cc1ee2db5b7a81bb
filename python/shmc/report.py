"""Verdicts, and how they read in a terminal, a failed test and a notebook."""

from __future__ import annotations

import dataclasses
import html
import math
import textwrap
from collections.abc import Iterable
from typing import Any

from shmc import _core
from shmc._finding import Finding

_WIDTH = 110
_ONE_LINE = 230  # pytest cuts the middle out of a longer repr
_UNSPECIFIED = Finding("unspecified", {}, {})  # also that of a verdict that release 0.3.0 pickled


@dataclasses.dataclass(frozen=True)
class Verdict:
    """What one check found. Its figures are those of the comparison nearest to failing, and NaN if it has none."""

    outcome: str
    """"pass", "fail", "inconclusive" or "not applicable"."""
    name: str
    subject: str
    claim: str
    """The part of the paper that it bears on."""
    detail: str
    """What the figures measure, or why there are none."""
    estimate: float
    expected: float
    low: float
    high: float
    detectable: float
    """The smallest error that would have failed the check 99 times in 100."""
    p_value: float
    false_alarm: float
    """The chance that a right subject fails."""
    seed: int
    advice: str
    reason: Finding = dataclasses.field(default=_UNSPECIFIED, hash=False)
    """Why it has its outcome, with a kind such as "too-few-samples". Programs should read this, and not `detail`."""
    suggestions: tuple[Finding, ...] = dataclasses.field(default=(), hash=False)
    """What each line of `advice` says."""

    @property
    def passed(self) -> bool:
        return self.outcome == "pass"

    @property
    def failed(self) -> bool:
        return self.outcome == "fail"

    @property
    def finding(self) -> str:
        """The detail with its figures."""
        text = self.detail
        if not math.isnan(self.estimate):
            text += f" = {self.estimate:.4g}"
        if f"{self.low:.4g}" != f"{self.high:.4g}":
            text += f" in [{self.low:.4g}, {self.high:.4g}]"
        if not math.isnan(self.expected):
            text += f", expected {self.expected:.4g}"
        return text if math.isnan(self.p_value) else f"{text}, p = {self.p_value:.2g}"

    def __str__(self) -> str:
        line = f"{self.outcome}: {self.name} [{self.subject}]: {self.finding}"
        return f"{line}\n{self.advice}" if self.advice else line


def as_verdict(found: Verdict | _core.Verdict) -> Verdict:
    fields = {field.name: getattr(found, field.name) for field in dataclasses.fields(Verdict)}
    fields["reason"] = Finding(*fields["reason"])
    fields["suggestions"] = tuple(Finding(*suggestion) for suggestion in fields["suggestions"])
    return Verdict(**fields)


def _cells(verdict: Verdict) -> tuple[str, ...]:
    sees = "" if math.isnan(verdict.detectable) else f"{verdict.detectable:.2g}"
    return verdict.outcome, verdict.name, verdict.subject, sees


_HEADINGS = ("outcome", "check", "subject", "sees")


class Report:
    """The verdicts of one call. It is true if it passed, and prints as a table.

    A report can be neither passed nor failed: nothing was found wrong, but not enough was shown.
    """

    def __init__(self, verdicts: Iterable[Verdict | _core.Verdict], summary: str = "", *, strict: bool = False) -> None:
        self.verdicts: tuple[Verdict, ...] = tuple(map(as_verdict, verdicts))
        self.summary = summary
        self._strict = strict

    @property
    def failed(self) -> bool:
        """Whether any check failed."""
        return any(verdict.failed for verdict in self.verdicts)

    @property
    def passed(self) -> bool:
        """Whether some check passed and none failed. For a kernel, none may be inconclusive either."""
        outcomes = {verdict.outcome for verdict in self.verdicts}
        return "pass" in outcomes and not self.failed and not (self._strict and "inconclusive" in outcomes)

    def assert_passed(self) -> None:
        """Raise AssertionError, with the whole table, unless the report passed."""
        __tracebackhide__ = True  # pytest then points at the caller
        if not self.passed:
            raise AssertionError(str(self))

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        rows = [_HEADINGS, *map(_cells, self.verdicts)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        heading, *lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        indent = " " * (widths[0] + 2)
        text = [self._headline(), "", heading]
        for line, verdict in zip(lines, self.verdicts, strict=True):
            text += [line, textwrap.fill(verdict.finding, _WIDTH, initial_indent=indent, subsequent_indent=indent)]
            if verdict.advice:
                text.append(textwrap.indent(verdict.advice, indent))
        return "\n".join(text)

    def __repr__(self) -> str:
        worst = "fail" if self.failed else "inconclusive"
        cause = next((verdict for verdict in self.verdicts if verdict.outcome == worst and not self.passed), None)
        text = f"{cause.name} on {cause.subject}: {cause.finding}" if cause else f"{len(self.verdicts)} verdicts"
        return textwrap.shorten(f"<Report {self._outcome()}: {text}", _ONE_LINE, placeholder=" ...") + ">"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:  # noqa: ANN401
        printer.text(str(self))

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[str], bold: bool = False) -> str:
            style = "text-align: left; vertical-align: top; white-space: pre-line" + "; font-weight: bold" * bold
            return "<tr>" + "".join(f'<{tag} style="{style}">{html.escape(cell)}</{tag}>' for cell in cells) + "</tr>"

        rows = [row("th", [*_HEADINGS, "finding"])]
        rows += [row("td", [*_cells(v), f"{v.finding}\n{v.advice}".strip()], bold=v.failed) for v in self.verdicts]
        return f'<p style="white-space: pre-line">{html.escape(self._headline())}</p><table>{"".join(rows)}</table>'

    def _outcome(self) -> str:
        return "passed" if self.passed else "FAILED" if self.failed else "INCONCLUSIVE"

    def _headline(self) -> str:
        return f"{self._outcome()}: {self.summary}" if self.summary else self._outcome()
