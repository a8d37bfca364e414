#!/usr/bin/env python3
"""Measures adepbx, pycma and Minion on the 24 functions of BBOB, as Markdown tables.

    pip install ./python ioh cma minionpy && python/benches/bbob.py targets

`targets` gives the share of the 51 errors from 1e2 to 1e-8 that a run reaches within its budget,
which it knows in advance. `counts` gives the evaluations that the two CMA-ES take to 1e-8, and
`times` the seconds. `auto` was tuned on other instances than the default ones, 101 to 110.
"""

import argparse
import contextlib
import os
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

# Each run has one core.
os.environ.update(OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import cma
import ioh
import minionpy
import numpy as np
from numpy.typing import ArrayLike

import adepbx

SOLVED: float = 1e-8
TARGETS: list[float] = [10 ** (2 - step / 5) for step in range(51)]


class FinishedError(Exception):
    """The run has solved its problem or spent its budget."""


@dataclass(frozen=True)
class Case:
    function: int
    instance: int
    dim: int
    budget: int

    @property
    def seed(self) -> int:
        return 1000 * self.function + self.instance

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(-5.0, 5.0)] * self.dim


class Referee:
    """Evaluates for any contender, and counts nothing past the budget."""

    def __init__(self, case: Case) -> None:
        self.problem = ioh.get_problem(case.function, case.instance, case.dim)
        self.minimum: float = self.problem.optimum.y
        self.left = case.budget
        self.error = float("inf")

    def __call__(self, points: ArrayLike) -> list[float]:
        rows = np.asarray(points)[: self.left].tolist()
        values: list[float] = self.problem(rows)
        self.left -= len(values)
        self.error = min(self.error, min(values) - self.minimum)
        if self.left == 0 or self.error <= SOLVED:
            raise FinishedError
        return values


def ours(algorithm: str, case: Case, referee: Referee) -> None:
    adepbx.minimize(
        referee,
        case.bounds,
        vectorized=True,
        algorithm=algorithm,
        max_evaluations=case.budget,
        seed=case.seed,
    )


def pycma(case: Case, referee: Referee) -> None:
    generator = np.random.default_rng(case.seed)
    cma.fmin2(
        lambda x: referee([x])[0],
        lambda: generator.uniform(-4, 4, case.dim),
        2,
        {"bounds": [-5, 5], "seed": case.seed, "verbose": -9},
        restarts=9,
        bipop=True,
    )


def minion(algorithm: str, case: Case, referee: Referee) -> None:
    try:
        minionpy.Minimizer(
            referee, case.bounds, algo=algorithm, maxevals=case.budget, seed=case.seed
        ).optimize()
    except RuntimeError as error:
        # Minion passes an exception on only by its name.
        if FinishedError.__name__ not in str(error):
            raise


CONTENDERS: dict[str, Callable[[Case, Referee], None]] = {
    "auto": partial(ours, "auto"),
    "cma-es": partial(ours, "cma-es"),
    "l-shade": partial(ours, "l-shade"),
    "adepbx": partial(ours, "adepbx"),
    "pycma": pycma,
    "minion-arrde": partial(minion, "ARRDE"),
    "minion-bipop": partial(minion, "BIPOP_aCMAES"),
}


@dataclass(frozen=True)
class Run:
    share: float
    """Of the targets."""
    evaluations: float
    seconds: float
    """These two are infinite unless it solved the problem."""


def run(contender: str, case: Case) -> Run:
    referee = Referee(case)
    started = time.process_time()
    with contextlib.suppress(FinishedError):
        CONTENDERS[contender](case, referee)
    seconds = time.process_time() - started
    share = sum(referee.error <= target for target in TARGETS) / len(TARGETS)
    if referee.error > SOLVED:
        return Run(share, float("inf"), float("inf"))
    return Run(share, case.budget - referee.left, seconds)


@dataclass(frozen=True)
class Series:
    instances: range
    processes: int

    def runs(self, contender: str, functions: list[int], dim: int, per_dim: int) -> list[Run]:
        cases = [Case(f, i, dim, per_dim * dim) for f in functions for i in self.instances]
        with ProcessPoolExecutor(self.processes) as pool:
            return list(pool.map(partial(run, contender), cases))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: object) -> None:
    row("", *cells)
    row("---", *["---:"] * len(cells))


def targets(series: Series, contenders: list[str]) -> None:
    settings = [(10, 1000), (10, 10_000), (20, 10_000)]
    header(*(f"D = {dim}, {per_dim}·D" for dim, per_dim in settings))
    for contender in contenders or CONTENDERS:
        runs = (series.runs(contender, list(range(1, 25)), *setting) for setting in settings)
        row(contender, *(f"{statistics.mean(it.share for it in each):.3f}" for each in runs))


def counts(series: Series, contenders: list[str]) -> None:
    functions = [1, 2, 6, 8, 10, 11, 12, 13, 14]
    header(*(f"f{function}" for function in functions))
    for contender in contenders or ["cma-es", "pycma"]:
        runs = (series.runs(contender, [function], 10, 10_000) for function in functions)
        row(
            contender, *(f"{statistics.median(it.evaluations for it in each):.0f}" for each in runs)
        )


def times(series: Series, contenders: list[str]) -> None:
    functions = [8, 10]
    header(*(f"f{function}, D = 20" for function in functions))
    for contender in contenders or ["auto", "cma-es", "pycma"]:
        runs = (series.runs(contender, [function], 20, 10_000) for function in functions)
        row(contender, *(f"{statistics.median(it.seconds for it in each):.3f} s" for each in runs))


def main() -> None:
    tables = {"targets": targets, "counts": counts, "times": times}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, default=[])
    parser.add_argument(
        "--instances", nargs=2, type=int, default=[101, 110], metavar=("FIRST", "LAST")
    )
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    options = parser.parse_args()
    first, last = options.instances
    tables[options.table](Series(range(first, last + 1), options.processes), options.contenders)


if __name__ == "__main__":
    main()
