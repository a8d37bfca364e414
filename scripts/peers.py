#!/usr/bin/env python3
"""Times SciPy, pygmo, evosax and EvoX beside adepbx on Rastrigin at D = 32, and prints a Markdown table.

    pip install scipy pygmo evosax evox
    cargo build --release && scripts/peers.py

Compilation and first populations are left out of the peers' times, which favours them.
"""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version

import numpy as np

DIM: int = 32
EDGE: float = 5.12
SIZES: dict[int, int] = {100: 1000, 4096: 20, 65536: 2}
# Past this, drawing partners in O(N²) takes minutes or more memory than the machine has.
QUADRATIC_LIMIT: int = 4096

Rate = Callable[[int, int], float]


def scipy_rate(size: int, generations: int) -> float:
    from scipy.optimize import differential_evolution

    calls: list[float] = []

    def rastrigin(x: np.ndarray) -> np.ndarray:
        values = np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x), axis=0)
        calls.append(time.perf_counter())
        return values

    first = np.random.default_rng(1).uniform(-EDGE, EDGE, (size, DIM))
    differential_evolution(
        rastrigin, [(-EDGE, EDGE)] * DIM, strategy="rand1bin", init=first, maxiter=generations,
        tol=0, polish=False, vectorized=True, updating="deferred", rng=1,
    )
    return size * (len(calls) - 1) / (calls[-1] - calls[0])


def pygmo_rate(size: int, generations: int) -> float:
    import pygmo

    population = pygmo.population(pygmo.rastrigin(DIM), size, seed=1)
    algorithm = pygmo.algorithm(pygmo.de(gen=generations, ftol=0, xtol=0, seed=1))
    started = time.perf_counter()
    population = algorithm.evolve(population)
    return (population.problem.get_fevals() - size) / (time.perf_counter() - started)


def evosax_rate(size: int, generations: int) -> float:
    import jax
    import jax.numpy as jnp
    from evosax.algorithms import DifferentialEvolution

    def rastrigin(x: jax.Array) -> jax.Array:
        return jnp.sum(x * x + 10 - 10 * jnp.cos(2 * jnp.pi * x), axis=-1)

    strategy = DifferentialEvolution(population_size=size, solution=jnp.zeros(DIM))
    params, key = strategy.default_params, jax.random.key(1)
    first = jax.random.uniform(key, (size, DIM), minval=-EDGE, maxval=EDGE)

    def generation(state: object, key: jax.Array) -> tuple[object, None]:
        population, state = strategy.ask(key, state, params)
        return strategy.tell(key, population, rastrigin(population), state, params)[0], None

    state, keys = strategy.init(key, first, rastrigin(first), params), jax.random.split(key, generations)
    run = jax.jit(lambda state: jax.lax.scan(generation, state, keys)[0]).lower(state).compile()
    started = time.perf_counter()
    jax.block_until_ready(run(state))
    return size * generations / (time.perf_counter() - started)


def evox_rate(size: int, generations: int) -> float:
    import torch
    from evox.algorithms import DE
    from evox.problems.numerical import Rastrigin
    from evox.workflows import StdWorkflow

    torch.manual_seed(1)
    torch.compiler.reset()
    edge = torch.full((DIM,), EDGE)
    workflow = StdWorkflow(DE(size, -edge, edge), Rastrigin())
    workflow.init_step()
    step = torch.compile(workflow.step)
    for _ in range(3):
        step()
    started = time.perf_counter()
    for _ in range(20 * generations):
        step()
    return size * 20 * generations / (time.perf_counter() - started)


def adepbx_rate(binary: str, size: int, generations: int, precision: str = "f64") -> float:
    options = f"--dim {DIM} --population {size} --generations {20 * generations} --seed 1"
    command = [binary, "run", "rastrigin", "--device", "cpu", "--precision", precision, "--json", *options.split()]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return result["runs"][0]["evaluations"] / result["seconds"]


def print_row(name: str, rate: Rate, quadratic: bool) -> None:
    cells = [
        "not run" if quadratic and size > QUADRATIC_LIMIT else f"{rate(size, generations) / 1e6:.3g}"
        for size, generations in SIZES.items()
    ]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--binary", default="target/release/adepbx")
    binary: str = parser.parse_args().binary
    print("| million evaluations a second | N = 100 | 4 096 | 65 536 |\n| --- | ---: | ---: | ---: |")
    print_row("adepbx, native engine, f64", lambda size, generations: adepbx_rate(binary, size, generations), False)
    print_row("adepbx, native engine, f32", lambda size, generations: adepbx_rate(binary, size, generations, "f32"), False)
    peers: list[tuple[str, str, Rate, bool]] = [
        ("evox", "`DE`, `torch.compile`, f32", evox_rate, False),
        ("pygmo", "`de`, built-in Rastrigin", pygmo_rate, False),
        ("evosax", "jitted, f32", evosax_rate, True),
        ("scipy", "vectorised", scipy_rate, True),
    ]
    for package, label, rate, quadratic in peers:
        try:
            print_row(f"{package} {version(package)}, {label}", rate, quadratic)
        except PackageNotFoundError:
            print(f"| {package} is not installed | | | |")


if __name__ == "__main__":
    main()
