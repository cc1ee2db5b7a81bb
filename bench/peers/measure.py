"""Timed estimates of the bias of |x|², and the tables made of them."""

import csv
import json
import resource
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from mixture import Mixture

ROOT = Path(__file__).resolve().parents[2]
PAPER_MODEL = ROOT / "experiments" / "models" / "paper.toml"

Table = Sequence[Mapping[str, str]]


@dataclass(frozen=True)
class Run:
    bias: float
    error: float  # one standard error, across independent chains
    seconds: float  # of processor time


def run_peer(mixture: Mixture, chains: Callable[[], np.ndarray]) -> Run:
    """`chains` gives one value for each independent chain. It must have been compiled already."""
    began = time.process_time()
    values = np.asarray(chains())
    seconds = time.process_time() - began
    return Run(values.mean() - mixture.mean_squared_norm, values.std(ddof=1) / np.sqrt(values.size), seconds)


def seconds_in_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def shmc_json(subcommand: str, mixture: Mixture, **flags: object) -> dict[str, Any]:
    """What a command prints with --json, on one thread."""
    command = [str(ROOT / "build" / "shmc"), subcommand, str(mixture.path), "--threads=1", "--json"]
    command += [f"--{flag.replace('_', '-')}" + ("" if value is True else f"={value}") for flag, value in flags.items()]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{result.stderr}")
    return json.loads(result.stdout)


def run_shmc(mixture: Mixture, **flags: object) -> Run:
    """One row of `shmc bias` on one thread. Its time includes starting the process and reading the model."""
    began = seconds_in_children()
    (row,) = shmc_json("bias", mixture, **flags)["results"]
    seconds = seconds_in_children() - began
    return Run(row["bias"], row["error"], seconds)


def run_program(program: str, mixture: Mixture, *arguments: object) -> Run:
    """One of this folder's C++ programs, which time the library's call alone."""
    command = [str(word) for word in (ROOT / "build" / "bench" / program, *arguments)]
    mean, error, seconds = map(float, subprocess.check_output(command).split())
    return Run(mean - mixture.mean_squared_norm, error, seconds)


def run_library(mixture: Mixture, h: float, steps: int, trajectories: int, seed: int) -> Run:
    """SEBES on the paper's model, which `sebes.cpp` holds, on one thread."""
    return run_program("shmc_sebes", mixture, h, steps, trajectories, seed)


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
