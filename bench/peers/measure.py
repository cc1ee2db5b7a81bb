"""Timed estimates of a mean, and the tables made of them."""

import csv
import json
import resource
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
MODELS = ROOT / "experiments" / "models"

Table = Sequence[Mapping[str, str]]


@dataclass(frozen=True)
class Run:
    bias: float  # the estimate less the exact value; NaN if a chain diverged
    error: float  # one standard error, across independent chains
    seconds: float  # of processor time


def run_peer(exact: float, chains: Callable[[], np.ndarray]) -> Run:
    """`chains` gives one value for each independent chain. It must have been compiled already."""
    began = time.process_time()
    values = np.asarray(chains())
    seconds = time.process_time() - began
    return Run(values.mean() - exact, values.std(ddof=1) / np.sqrt(values.size), seconds)


def seconds_in_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def output_of(program: str, *arguments: object, request: object = None) -> str:
    """Runs a program of the build, with the request as JSON on its standard input."""
    command = [str(word) for word in (ROOT / "build" / program, *arguments)]
    result = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True)
    if result.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{result.stderr}")
    return result.stdout


def run_command(model: Path, **flags: object) -> Run:
    """One row of `shmc bias` on one thread. Its time includes starting the process and reading the model."""
    began = seconds_in_children()
    words = [f"--{flag}={value}" for flag, value in flags.items()]
    (row,) = json.loads(output_of("shmc", "bias", model, "--threads=1", "--json", *words))["results"]
    return Run(row["bias"], row["error"], seconds_in_children() - began)


def run_program(exact: float, program: str, *arguments: object, request: object = None) -> Run:
    """One of this folder's C++ programs, which time the library's call alone."""
    mean, error, seconds = map(float, output_of(f"bench/{program}", *arguments, request=request).split())
    return Run(mean - exact, error, seconds)


def write_csv(path: Path, table: Table) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(table[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)


def markdown(table: Table) -> str:
    lines = [list(table[0]), ["---"] * len(table[0]), *(list(row.values()) for row in table)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), "an unnamed CPU")
