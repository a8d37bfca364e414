"""Prints how much work the GPU engine leaves to the host, which is what limits a fast card.

    cargo build --release && python3 scripts/host_share.py

The share is the host's time for one evaluation on the GPU engine, over the native engine's whole
time for one at N = 4 096. A card can beat the native engine by at most the share's inverse. The
problem is Rastrigin at D = 32 in f32, and each share is the median of three pairs of runs.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

PAIRS = 3

CONSTRAINED = """
fn objective(x: Point) -> Real {
    var sum: Real = 0.0;
    for (var i = 0u; i < DIM; i++) { sum += x[i] * x[i] + 10.0 - 10.0 * cos(6.2831853 * x[i]); }
    return sum;
}

fn inequalities(x: Point) -> array<Real, 2> {
    return array<Real, 2>(1.5 - x[0] - x[1], x[2] * x[2] + x[3] * x[3] - 4.0);
}
"""

NATIVE = "rastrigin --population 4096"
CASES = {
    "large": "rastrigin --population 8192",
    "constrained": "constrained.wgsl --bounds=-5.12:5.12 --population 4096",
    "batch": "rastrigin --runs 4000 --population 32 --generations 200",
    "auto": "rastrigin --algorithm auto --evaluations 2e7",
}


class Cost(NamedTuple):
    """What a session took for each evaluation."""

    seconds: float
    host_seconds: float
    round_trips: float


def measure(binary: Path, folder: str, case: str, device: str) -> Cost:
    options = f"run {case} --device {device} --dim 32 --precision f32 --seed 1 --json"
    done = subprocess.run([binary, *options.split()], cwd=folder, capture_output=True, check=True)
    result = json.loads(done.stdout)
    evaluations = sum(run["evaluations"] for run in result["runs"])
    fields = ["seconds", "host_seconds", "round_trips"]
    return Cost(*(result[field] / evaluations for field in fields))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/adepbx"))
    parser.add_argument("--cases", nargs="+", choices=list(CASES), default=list(CASES))
    arguments = parser.parse_args()
    binary: Path = arguments.binary.resolve()
    shares, trips = [], []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "constrained.wgsl").write_text(CONSTRAINED)
        for name in arguments.cases:
            pairs = [
                (
                    measure(binary, folder, NATIVE, "cpu"),
                    measure(binary, folder, CASES[name], "gpu"),
                )
                for _ in range(PAIRS)
            ]
            shares.append(f"{median(gpu.host_seconds / cpu.seconds for cpu, gpu in pairs):.2f}")
            trips.append(f"{median(1 / gpu.round_trips for _, gpu in pairs):.0f}")
    print("| |", " | ".join(arguments.cases), "|")
    print("| --- |" + " ---: |" * len(shares))
    print("| the host's share |", " | ".join(shares), "|")
    print("| evaluations a round trip |", " | ".join(trips), "|")


if __name__ == "__main__":
    main()
