#!/usr/bin/env python3
"""Two threads and two MPI ranks against two independent processes. Needs two idle cores, Open MPI and `./run build`."""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[1]
MODEL = ROOT / "experiments" / "models" / "paper.toml"
# On this host's shared memory and loopback alone.
MPIRUN = [
    *("mpirun", "-n", "2", "--allow-run-as-root", "--oversubscribe"),
    *("--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "--mca", "pml", "ob1"),
]


@dataclass(frozen=True)
class Run:
    seconds: float
    out: str


def bias(trajectories: int, threads: int = 1) -> list[str]:
    flags = f"--h 0.9,0.57 --time 200 --json --trajectories {trajectories} --threads {threads}"
    return [str(ROOT / "build" / "shmc"), "bias", str(MODEL), *flags.split()]


def side_by_side(*commands: list[str]) -> Run:
    """The time on the clock until all have ended, and the output of the first."""
    began = time.perf_counter()
    processes = [
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) for words in commands
    ]
    outputs = [process.communicate() for process in processes]
    seconds = time.perf_counter() - began
    for words, process, (_, err) in zip(commands, processes, outputs, strict=True):
        if process.returncode != 0:
            sys.exit(f"{' '.join(words)} failed:\n{err}")
    return Run(seconds, outputs[0][0])


def percentages(values: list[float]) -> str:
    return f"{100 * median(values):.1f}% ({100 * min(values):.1f} to {100 * max(values):.1f})"


def shares_of_time(timing: Path) -> tuple[float, float]:
    """The percentages of the ranks' time that went to waiting and to exchanging, from the file of `--timing`."""
    rows = list(csv.DictReader(timing.read_text().splitlines()))
    seconds, computing, waiting = (sum(float(row[key]) for row in rows) for key in ("seconds", "computing", "waiting"))
    return 100 * waiting / seconds, 100 * (1 - (computing + waiting) / seconds)


def report_overheads(ranks: list[Run], processes: list[Run], waiting: float, exchanging: float) -> None:
    alone = median(side_by_side(bias(2)).seconds for _ in range(3))
    launched = median(side_by_side(MPIRUN + bias(2)).seconds for _ in range(3))
    print(f"Serial start and finish: {alone:.3f} s alone, {launched:.3f} s under mpirun.")
    net = [(pair.seconds - alone) / (run.seconds - launched) for pair, run in zip(processes, ranks, strict=True)]
    print(f"Less that, as in a long run, two ranks have {percentages(net)} of two processes' speed.")
    print(f"Of two ranks' time, {waiting:.2f}% waits for the slower and {exchanging:.3f}% exchanges and merges.")
    # Amdahl's law, with every rank merging every tally, so that this part does not shrink as ranks are added.
    print(
        f"If that last part is all serial, it equals the computing at {2 * (100 - exchanging) / exchanging:.0f} ranks."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="the length of one run")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()

    pilot = 50_000
    each = round(pilot * arguments.seconds / side_by_side(bias(pilot)).seconds)
    with tempfile.TemporaryDirectory() as folder:
        timing = Path(folder) / "timing.csv"
        ways = {
            "two processes": [bias(each), bias(each)],
            "two threads": [bias(2 * each, threads=2)],
            "two ranks": [[*MPIRUN, *bias(2 * each), "--timing", str(timing)]],
        }
        rounds = [{way: side_by_side(*commands) for way, commands in ways.items()} for _ in range(arguments.rounds)]
        shares = shares_of_time(timing)
    one_thread = side_by_side(bias(2 * each))

    print(
        f"SEBES on paper.toml at h = 0.9 and 0.57, {2 * each} trajectories in all. Medians of {len(rounds)} rounds.\n"
    )
    print(
        "| | seconds, with start-up | speed against two processes (range) | digits of one thread |\n|---|---|---|---|"
    )
    print(f"| one thread | {one_thread.seconds:.2f} | | |")
    print(f"| two processes | {median(runs['two processes'].seconds for runs in rounds):.2f} | | |")
    same = {way: all(runs[way].out == one_thread.out for runs in rounds) for way in ("two threads", "two ranks")}
    for way, same_digits in same.items():
        speed = percentages([runs["two processes"].seconds / runs[way].seconds for runs in rounds])
        seconds = median(runs[way].seconds for runs in rounds)
        print(f"| {way} | {seconds:.2f} | {speed} | {'yes' if same_digits else 'NO'} |")
    print()
    report_overheads([runs["two ranks"] for runs in rounds], [runs["two processes"] for runs in rounds], *shares)
    return 0 if all(same.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
