"""What runs in a pool of workers, and how full it is kept."""

import math
import os
from functools import partial

import numpy as np
import pytest
from problems import BOX, bowl

import adepbx

SHORT = {"max_evaluations": 600, "seed": 1}


def limit(x):
    return [2 - x[0], x[1] - 3]


def plane(x):
    return x[..., 2] - 0.5


def simulate(x):
    return bowl(x), plane(x), np.stack([2 - x[..., 0], x[..., 1] - 3], axis=-1)


def noted(calls, process, x):
    if os.getpid() == process:
        calls.append(x)
    return limit(x)


def test_a_constraint_runs_in_the_workers_unless_it_cannot_be_sent():
    calls = []
    sent = partial(noted, calls, os.getpid())
    shared = adepbx.minimize(bowl, BOX, inequalities=sent, equalities=plane, workers=2, **SHORT)
    # One call counts its numbers.
    assert len(calls) == 1
    kept = adepbx.minimize(
        bowl, BOX, inequalities=limit, equalities=lambda x: plane(x), workers=2, **SHORT
    )
    alone = adepbx.minimize(bowl, BOX, inequalities=limit, equalities=plane, batch_size=2, **SHORT)
    assert shared.x.tolist() == kept.x.tolist() == alone.x.tolist()
    assert shared.x == pytest.approx([2, 1, 0.5], abs=1e-3)


@pytest.mark.parametrize("way", [{}, {"vectorized": True}, {"workers": map}])
def test_one_call_may_return_the_value_and_the_constraints(way):
    apart = adepbx.minimize(bowl, BOX, equalities=plane, inequalities=limit, **SHORT)
    together = adepbx.minimize(simulate, BOX, equalities=1, inequalities=2, **way, **SHORT)
    assert together.x.tolist() == apart.x.tolist()
    assert together.inequalities.tolist() == limit(apart.x)


def test_a_count_and_a_function_may_be_mixed():
    apart = adepbx.minimize(bowl, BOX, equalities=plane, inequalities=limit, **SHORT)
    mixed = adepbx.minimize(
        lambda x: simulate(x)[:2], BOX, equalities=1, inequalities=limit, **SHORT
    )
    assert mixed.x.tolist() == apart.x.tolist()


@pytest.mark.parametrize(
    ("objective", "options", "words"),
    [
        (bowl, {"inequalities": 2}, r"must return \(value, inequalities\)"),
        (simulate, {"inequalities": 2}, r"must return \(value, inequalities\)"),
        (simulate, {"equalities": 1, "inequalities": 3}, "must give 3 numbers"),
        (simulate, {"inequalities": -1}, "how many the objective returns; got -1"),
        (simulate, {"inequalities": True}, "got True"),
        (bowl, {"batch_size": 0}, "batch.size"),
    ],
)
def test_bad_input_is_named(objective, options, words):
    with pytest.raises(ValueError, match=words):
        adepbx.minimize(objective, BOX, **options, **SHORT)


def test_a_map_function_gets_whole_batches():
    sizes = []

    def pool(function, points):
        sizes.append(len(points))
        return map(function, points)

    adepbx.minimize(bowl, BOX, workers=pool, batch_size=16, max_evaluations=3000, seed=1)
    assert sum(sizes) / sum(math.ceil(size / 16) for size in sizes) > 14
