"""What must be refused, and what must not become a wrong number."""

import fractions
import traceback

import numpy as np
import pytest
from problems import BOWL, BOX, bowl, failing

import adepbx

SHORT = {"max_evaluations": 1000, "seed": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(1, 0)]}, "variable 0"),
        ({"bounds": [(0, np.nan)]}, "variable 0"),
        ({"bounds": [(0, np.inf)]}, "starting box"),
        ({"bounds": [(0, None)]}, "bounds: must be real numbers"),
        ({"bounds": [(0, 1), (2,)]}, "bounds: must be real numbers"),
        ({"bounds": (0, 1)}, "pair for each variable"),
        ({"bounds": np.empty((0, 2))}, "got 0"),
        ({"objective": 3}, "objective: must be"),
        ({"objective": "fn objective("}, "objective:1:"),
        ({"objective": BOWL, "inequalities": bowl}, "in its source"),
        ({"objective": BOWL, "vectorized": True}, "for a Python function"),
        ({"objective": BOWL, "table": [[np.nan]]}, "must be finite"),
        ({"objective": BOWL, "table": np.empty((3, 0))}, "at least one column"),
        ({"objective": BOWL, "device": 99}, "adapters are numbered"),
        ({"table": [[1.0]]}, "only a WGSL problem"),
        ({"device": "gpu"}, "write the objective in WGSL"),
        ({"algorithm": "best"}, "must be one of adepbx, de"),
        ({"algorithm": "de", "settings": {"q": 1}}, "de has these settings"),
        ({"algorithm": "de", "settings": 1}, "settings: must be a mapping"),
        ({"algorithm": "de", "population": 3}, "population"),
        ({"algorithm": "de", "population": 10**15}, "does not fit"),
        ({"seed": -1}, "seed: must be a whole number"),
        ({"seed": 2**64}, "seed: must be a whole number"),
        ({"max_evaluations": 10.5}, "max_evaluations: must be a whole number"),
        ({"max_time": -1}, "max_time: must be a number of seconds"),
        ({"integers": [True, False, True]}, "not a mask"),
        ({"integers": np.array([True, False, True])}, "not a mask"),
        ({"integers": [1, 0, 1]}, "not a mask"),
        ({"logarithmic": np.zeros(3, dtype=int)}, "not a mask"),
        ({"stop_on_collapse": True}, "stop_on_collapse: must be a number; got True"),
        ({"target": np.False_}, "target: must be a number"),
        ({"max_time": False}, "max_time: must be a number"),
        ({"inequalities": lambda x: x[0] > 2}, "not comparisons"),
        ({"equalities": lambda x: x == 2, "vectorized": True}, "not comparisons"),
        ({"integers": [3]}, "got 3"),
        ({"start": [9, 0, 0]}, "the start must lie in"),
        ({"start": [0, 0]}, "a point needs 3 values"),
        ({"maximize": "no"}, "maximize: must be True or False"),
        ({"resume": True}, "needs the checkpoint"),
        ({"track": True, "max_evaluations": None}, "would never end"),
        ({"objective": BOWL, "track": True, "max_evaluations": None}, "would never end"),
        ({"minima": True, "algorithm": "adepbx"}, "leave it unset"),
        ({"track": True, "algorithm": "adepbx"}, "leave it unset"),
        ({"vectorized": "no"}, "vectorized: must be True or False"),
        ({"objective": "model.wgsl"}, r"pass Path\('model.wgsl'\)"),
        ({"workers": 0}, "workers: must be"),
        ({"callback": 1}, "callback: must be a function"),
        ({"inequalities": [bowl]}, "must be one function"),
        ({"inequalities": lambda x: None}, "must be real numbers; got None"),
        ({"inequalities": lambda x: x[x > 0]}, "at every point"),
        ({"inequalities": lambda x: x.T, "vectorized": True}, "a row a point"),
        ({"objective": lambda x: x, "vectorized": True}, "must have shape"),
        ({"objective": np.sum, "vectorized": True}, "must have shape"),
        ({"objective": lambda x: [None] * len(x), "vectorized": True}, "must be real numbers"),
        ({"objective": lambda x: None}, "must be real numbers; got None"),
        ({"objective": lambda x: "1.5"}, "must be real numbers"),
        ({"objective": lambda x: x[0] + 1j}, "must be real numbers"),
        ({"objective": lambda x: x}, "must be one number"),
    ],
)
def test_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        adepbx.minimize(**{"objective": bowl, "bounds": BOX, **SHORT, **arguments})


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'maxiter'"):
        adepbx.minimize(bowl, BOX, maxiter=3)


@pytest.mark.parametrize(
    "arguments",
    [
        {"objective": failing},
        {"objective": failing, "vectorized": True},
        {"objective": bowl, "equalities": failing},
        {"objective": bowl, "callback": failing},
        {"objective": BOWL, "callback": failing},
    ],
)
def test_an_exception_arrives_with_its_traceback(arguments):
    with pytest.raises(KeyError, match="from the objective") as caught:
        adepbx.minimize(bounds=BOX, **arguments)
    assert traceback.extract_tb(caught.tb)[-1].name == "failing"


def packed(values):
    records = np.zeros(len(values), dtype="u1,f8")
    records["f1"] = values
    return records["f1"]


@pytest.mark.parametrize(
    "dress",
    [
        np.ndarray.tolist,
        lambda values: values.astype(np.int32),
        lambda values: values.astype(">f4"),
        lambda values: values[:, np.newaxis],
        lambda values: np.repeat(values, 2)[::2],
        lambda values: [fractions.Fraction(value) for value in values],
        packed,
    ],
)
def test_values_may_come_in_any_real_form(dress):
    def run(dress):
        return adepbx.minimize(lambda x: dress(bowl(9 * x).round()), BOX, vectorized=True, **SHORT)

    assert run(dress).x.tolist() == run(np.array).x.tolist()


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_function_may_change_and_keep_its_argument_and_reuse_its_result(vectorized):
    kept, buffers = [], {}

    def unruly(function):
        def call(x):
            value = function(x)
            buffer = buffers.setdefault((function, value.shape), np.empty(value.shape))
            buffer[...] = value
            x[...] = len(kept)
            kept.append(x)
            return buffer

        return call

    def run(wrap):
        limit = wrap(lambda x: x[..., :2] - 0.5)
        return adepbx.minimize(wrap(bowl), BOX, inequalities=limit, vectorized=vectorized, **SHORT)

    assert run(unruly).x.tolist() == run(lambda function: function).x.tolist()
    assert all((x == index).all() for index, x in enumerate(kept))


@pytest.mark.parametrize(
    "hide",
    [
        lambda values, bad: np.where(bad, np.nan, values),
        np.ma.masked_array,
        lambda values, bad: [np.ma.masked_array(values, bad)],
    ],
)
def test_nan_and_masked_values_rank_last(hide):
    result = adepbx.minimize(lambda x: hide(x[:, 0], x[:, 0] < 0), BOX, vectorized=True, seed=1)
    assert 0 <= result.value < 1e-6


def test_infinite_values_are_told_apart():
    with pytest.raises(RuntimeError, match="no finite value"):
        adepbx.minimize(lambda x: np.inf, BOX, seed=1)
    assert adepbx.minimize(lambda x: -np.inf, BOX, seed=1).stop == "unbounded"


def test_indices_from_an_iterator_are_not_used_up_by_counting_the_constraints():
    result = adepbx.minimize(
        lambda x: bowl(x - 0.3), BOX, integers=iter([0]), inequalities=lambda x: -1, **SHORT
    )
    assert result.x[0] == 1


def test_a_misspelt_hook_warns():
    source = """
        fn objective(x: Point) -> Real { return x[0]; }
        fn inequality(x: Point) -> Real { return 1.0 - x[0]; }
    """
    with pytest.warns(RuntimeWarning, match="`inequality`.*`fn inequalities"):
        adepbx.minimize(source, [(0, 2)], max_evaluations=500)
