#!/usr/bin/env python3
"""Measures the quality of `auto`'s answers, for tuning it and for checking the result.

    pip install ./python fcmaes ioh && python/benches/auto_quality.py gtop bbob models pool

With `--tuning` it takes the problems that the constants were chosen on: Cassini1, Cassini2 and
GTOC1 of ESA's GTOP, BBOB's instances 1 to 25, and the first seeds. Without, it takes all seven GTOP
problems, instances 101 to 110, and other seeds and generated instances.
"""

import argparse
import itertools
import os
import statistics
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

# Each run has one core.
os.environ.update(OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import ioh
import numpy as np
from fcmaes import astro
from numpy.typing import NDArray

import adepbx

Floats = NDArray[np.float64]
Objective = Callable[[Floats], Floats]
Box = list[tuple[float, float]]

# The best mean at 240 000 evaluations among the optimizers in fcmaes-rust's comparison.
GTOP_RECORDS: dict[str, float] = {
    "Cassini1": 5.183,
    "Cassini2": 13.92,
    "Gtoc1": -1_128_296,
    "Messenger": 11.73,
    "Rosetta": 3.002,
    "Tandem": -495.4,
    "Sagas": 85.56,
}
BBOB_TARGETS: list[float] = [10 ** (2 - step / 5) for step in range(51)]


@dataclass(frozen=True)
class Series:
    tuning: bool
    runs: int
    batch_size: int | None
    only: list[str]

    @property
    def seeds(self) -> range:
        first = 1 if self.tuning else 1001
        return range(first, first + self.runs)

    def chosen(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.only or not self.only]

    def minimize(self, objective: Objective, box: Box, budget: int, **options: Any) -> float:
        if self.batch_size is not None:
            options["batch_size"] = self.batch_size
        found = adepbx.minimize(objective, box, vectorized=True, max_evaluations=budget, **options)
        return found.value


def in_parallel(run: Callable[[Any], float], cases: Iterable[Any]) -> list[float]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(run, cases))


def describe(values: list[float]) -> str:
    error = statistics.stdev(values) / len(values) ** 0.5
    return f"mean {statistics.mean(values):.5g} ± {error:.2g}, median {np.median(values):.5g}"


def gtop_run(series: Series, name: str, seed: int) -> float:
    problem = astro.Tandem(5) if name == "Tandem" else getattr(astro, name)()
    box = list(zip(problem.bounds.lb, problem.bounds.ub, strict=True))
    return series.minimize(
        lambda points: np.array([problem.fun(x) for x in points]), box, 240_000, seed=seed
    )


def gtop(series: Series) -> None:
    for name in series.chosen(list(GTOP_RECORDS)[: 3 if series.tuning else None]):
        values = in_parallel(partial(gtop_run, series, name), series.seeds)
        print(f"{name}: {describe(values)}; the record is {GTOP_RECORDS[name]}", flush=True)


def bbob_run(series: Series, dim: int, budget: int, case: tuple[int, int]) -> float:
    """Return the share of the 51 targets that a run reaches."""
    problem = ioh.get_problem(*case, dim)
    least = problem.optimum.y
    error = series.minimize(
        lambda points: np.array(problem(points.tolist())) - least,
        [(-5.0, 5.0)] * dim,
        budget,
        seed=1000 * case[0] + case[1],
        target=BBOB_TARGETS[-1],
    )
    return sum(error <= target for target in BBOB_TARGETS) / len(BBOB_TARGETS)


def bbob(series: Series) -> None:
    instances = range(1, 26) if series.tuning else range(101, 111)
    for name in series.chosen(["10x100", "10x1000", "10x10000", "20x10000"]):
        dim, per_dim = map(int, name.split("x"))
        cases = itertools.product(range(1, 25), instances)
        shares = in_parallel(partial(bbob_run, series, dim, per_dim * dim), cases)
        each = np.reshape(shares, (24, -1)).mean(axis=1)
        functions = " ".join(f"{f}:{share:.2f}" for f, share in enumerate(each, 1) if share < 1)
        print(f"BBOB, D = {dim}, {per_dim}·D: {each.mean():.3f}  ({functions})", flush=True)


def ripple(x: Floats) -> Floats:
    return np.asarray(x * x + 10 - 10 * np.cos(2 * np.pi * x))


def rugged(generator: np.random.Generator) -> tuple[Objective, Box, int]:
    """A chain of three variables, a pair and three alone. Slight noise hides the groups."""

    def objective(points: Floats) -> Floats:
        x = points.T
        chain = ripple(x[0] - x[3]) + ripple(x[3] + x[6] - 1) + (x[6] - 2) ** 2
        pair = ripple(0.6 * x[1] + 0.8 * x[5]) + ripple(0.8 * x[1] - 0.6 * x[5] - 1)
        alone = ripple(x[2] - 1.5) + ripple(x[4] + 3) + np.abs(x[7] - 2)
        return np.asarray(chain + pair + alone + generator.uniform(0, 6e-6, len(points)))

    return objective, [(-5.0, 5.0)] * 8, 60_000


def cluster(_: np.random.Generator) -> tuple[Objective, Box, int]:
    """Thirteen Lennard-Jones atoms, above their least energy."""
    first, second = np.triu_indices(13, 1)

    def objective(points: Floats) -> Floats:
        atoms = points.reshape(len(points), 13, 3)
        sixth = (((atoms[:, first] - atoms[:, second]) ** 2).sum(axis=2) + 1e-12) ** -3
        return np.asarray(4 * (sixth * sixth - sixth).sum(axis=1) + 44.326801)

    return objective, [(-2.0, 2.0)] * 39, 150_000


def dispatch(generator: np.random.Generator) -> tuple[Objective, Box, int]:
    """Twenty generators with valve points, and a penalty for missing the demand."""
    low, span = generator.uniform(20, 120, 20), generator.uniform(60, 400, 20)
    linear, square = generator.uniform(6, 10, 20), generator.uniform(3e-4, 8e-3, 20)
    height, frequency = generator.uniform(100, 300, 20), generator.uniform(0.035, 0.084, 20)

    def objective(points: Floats) -> Floats:
        valves = np.abs(height * np.sin(frequency * (points - low)))
        cost = (linear * points + square * points**2 + valves).sum(axis=1)
        return np.asarray(cost + 1e3 * np.abs(points.sum(axis=1) - (low + 0.6 * span).sum()))

    return objective, list(zip(low, low + span, strict=True)), 150_000


def modulation(generator: np.random.Generator) -> tuple[Objective, Box, int]:
    """Three nested sines of a synthesiser, to be recovered from their sound."""
    phase = np.arange(101) * 2 * np.pi / 100

    def sound(points: Floats) -> Floats:
        a, u, b, v, c, w = points.T[:, :, None]
        return np.asarray(a * np.sin(u * phase + b * np.sin(v * phase + c * np.sin(w * phase))))

    heard = sound(generator.uniform([0.5, 2] * 3, [2, 6] * 3)[None])
    return lambda points: ((sound(points) - heard) ** 2).sum(axis=1), [(-6.4, 6.4)] * 6, 150_000


MODELS = {model.__name__: model for model in (rugged, cluster, dispatch, modulation)}


def model_run(series: Series, name: str, seed: int) -> float:
    problem = MODELS[name](np.random.default_rng(seed))
    return series.minimize(*problem, seed=seed, target=1e-4)


def models(series: Series) -> None:
    for name in series.chosen(MODELS):
        values = in_parallel(partial(model_run, series, name), series.seeds)
        solved = sum(value <= 1e-4 for value in values)
        print(f"{name}: {describe(values)}; {solved} of {len(values)} reach 1e-4", flush=True)


def pool_run(workers: int, seed: int) -> tuple[float, float]:
    """Return the mean of the busy workers, and the value after 150 rounds of a kinked valley."""
    generator = np.random.default_rng(seed)
    centre, turn = generator.uniform(-2, 2, 8), np.linalg.qr(generator.normal(size=(8, 8)))[0]
    box = [(-5.0, 5.0)] * 8
    search = adepbx.AskTell(box, batch_size=workers, max_evaluations=150 * workers, seed=seed)
    rounds, evaluations, best = 0, 0, np.inf
    while (points := search.ask()) is not None and rounds < 150:
        values = np.abs((points - centre) @ turn) @ np.arange(1, 9)
        search.tell(values)
        rounds, evaluations = rounds - (-len(points) // workers), evaluations + len(points)
        best = min(best, values.min())
    return evaluations / rounds, best


def pool(series: Series) -> None:
    workers = series.batch_size or 32
    busy, values = zip(*(pool_run(workers, seed) for seed in series.seeds), strict=True)
    print(f"pool: at least {min(busy):.1f} of {workers} busy; {describe(list(values))}")


def main() -> None:
    tables = {table.__name__: table for table in (gtop, bbob, models, pool)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--batch-size", type=int)
    parser.add_argument("--only", nargs="+", default=[], help="such as Sagas, 10x100 or rugged")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for table in options.tables:
        tables[table](Series(options.tuning, options.runs, options.batch_size, options.only))


if __name__ == "__main__":
    main()
