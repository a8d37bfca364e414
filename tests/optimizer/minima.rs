//! Looking for every minimum.

use adepbx::{Algorithm, Bounds, Device, Optimizer, Precision, Problem, Solution};

use crate::{devices, square};

const HIMMELBLAU: [[f64; 2]; 4] = [
    [3.0, 2.0],
    [-2.805_118, 3.131_312],
    [-3.779_310, -3.283_186],
    [3.584_428, -1.848_126],
];

pub fn himmelblau(x: &[f64]) -> f64 {
    (x[0] * x[0] + x[1] - 11.0).powi(2) + (x[0] + x[1] * x[1] - 7.0).powi(2)
}

fn search(problem: Problem, within: f64) -> Optimizer {
    Optimizer::new(problem)
        .minima(within)
        .seed(1)
        .max_evaluations(20_000)
}

fn every(problem: Problem) -> Vec<Solution> {
    search(problem, f64::INFINITY)
        .minimize()
        .unwrap()
        .best_run()
        .minima()
        .to_vec()
}

#[track_caller]
pub fn assert_at<const D: usize>(minima: &[Solution], expected: &[[f64; D]], tolerance: f64) {
    assert_eq!(minima.len(), expected.len(), "{minima:?}");
    for point in expected {
        let is_there = |found: &Solution| {
            found
                .position()
                .iter()
                .zip(point)
                .all(|(a, b)| (a - b).abs() < tolerance)
        };
        assert!(
            minima.iter().any(is_there),
            "{point:?} is not in {minima:?}"
        );
    }
}

#[test]
fn himmelblau_gives_its_four_minima_for_a_hundred_seeds() {
    for seed in 0..100 {
        let optimizer = search(
            Problem::from_fn(himmelblau, square(-5.0..=5.0)),
            f64::INFINITY,
        );
        let outcome = optimizer.seed(seed).minimize().unwrap();
        let minima = outcome.best_run().minima();
        assert_at(minima, &HIMMELBLAU, 2e-6);
        assert!(
            minima
                .iter()
                .all(|each| each.value() == himmelblau(each.position()) && each.value() < 1e-16)
        );
    }
}

#[test]
fn both_engines_list_each_once_in_f32_with_an_offset() {
    let source = "fn objective(x: Point) -> Real {
        let miss = vec2(x[0] * x[0] + x[1] - 11.0, x[0] + x[1] * x[1] - 7.0);
        return 100.0 + dot(miss, miss);
    }";
    for device in devices() {
        let optimizer =
            search(Problem::wgsl(source, square(-5.0..=5.0)), f64::INFINITY).device(device);
        let outcome = optimizer
            .precision(Precision::F32)
            .runs(2)
            .minimize()
            .unwrap();
        outcome
            .runs()
            .iter()
            .for_each(|run| assert_at(run.minima(), &HIMMELBLAU, 5e-3));
    }
}

#[test]
fn local_minima_follow_the_best_unless_they_are_too_far_above_it() {
    // Whole numbers from -2 to 2 are near its minima, and its slope makes one more on the upper bound.
    let steps = |x: &[f64]| 0.1 * x[0] - (std::f64::consts::TAU * x[0]).cos();
    let problem = || Problem::from_fn(steps, Bounds::uniform(1, -2.4..=2.8).unwrap());
    let minima = every(problem());
    assert_at(&minima, &[[-2.0], [-1.0], [0.0], [1.0], [2.0], [2.8]], 3e-3);
    assert!(minima.is_sorted_by_key(Solution::value));
    let near = search(problem(), 0.15).minimize().unwrap();
    assert_at(near.best_run().minima(), &[[-2.0], [-1.0]], 3e-3);
    let highest = search(problem(), 0.05).maximize().unwrap();
    assert_at(highest.best_run().minima(), &[[2.5]], 3e-3);
}

#[test]
fn one_curved_valley_and_a_plateau_are_one_minimum_each() {
    let banana = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    assert_at(
        &every(Problem::from_fn(banana, square(-5.0..=5.0))),
        &[[1.0, 1.0]],
        1e-6,
    );
    assert_eq!(
        every(Problem::from_fn(|_| 1.0, square(-5.0..=5.0))).len(),
        1
    );
    assert_at(
        &every(Problem::from_fn(|x| x[0], square(2.0..=2.0))),
        &[[2.0, 2.0]],
        1e-15,
    );
}

#[test]
fn minima_on_constraints_are_feasible_and_listed_once() {
    let (product, half) = (|x: &[f64]| x[0] * x[1], 0.5_f64.sqrt());
    let circle = |x: &[f64], out: &mut [f64]| out[0] = x[0] * x[0] + x[1] * x[1] - 1.0;
    let problem = || Problem::from_fn(product, square(-2.0..=2.0));
    for problem in [
        problem().with_equalities(1, circle),
        problem().with_inequalities(1, circle),
    ] {
        let minima = every(problem);
        assert_at(&minima, &[[half, -half], [-half, half]], 2e-4);
        assert!(minima.iter().all(Solution::is_feasible));
    }
}

#[test]
fn a_gpu_reports_the_constraints_that_the_local_search_follows() {
    let source = "fn objective(x: Point) -> Real { return x[0] * x[1]; }
        fn inequalities(x: Point) -> array<Real, 1> { return array<Real, 1>(x[0] * x[0] + x[1] * x[1] - 2.0); }";
    let optimizer = search(Problem::wgsl(source, square(-2.0..=2.0)), 0.01).device(crate::gpu());
    assert_at(
        optimizer.minimize().unwrap().best_run().minima(),
        &[[1.0, -1.0], [-1.0, 1.0]],
        2e-3,
    );
}

#[test]
fn integers_and_regions_without_a_value_are_respected() {
    let wells = |x: &[f64]| (x[0].abs() - 4.0).powi(2) + (x[1].sqrt() - 1.0).powi(2);
    let problem = Problem::from_fn(wells, square(-9.0..=9.0).with_integers([0]).unwrap());
    assert_at(&every(problem), &[[-4.0, 1.0], [4.0, 1.0]], 1e-6);
}

#[test]
fn a_resumed_search_equals_one_that_was_never_stopped() {
    let optimizer =
        || search(Problem::from_fn(himmelblau, square(-5.0..=5.0)), 1.0).max_evaluations(5000);
    let whole = optimizer().minimize().unwrap();
    for steps in [1, 2, 5, 30, 60, 75, 90] {
        let folder = tempfile::tempdir().unwrap();
        let saved = || {
            optimizer()
                .checkpoint(folder.path().join("run"))
                .resume(true)
        };
        let mut session = saved().session(adepbx::Goal::Minimize).unwrap();
        (0..steps).for_each(|_| assert!(session.step().unwrap()));
        session.stop().unwrap();
        assert_eq!(saved().minimize().unwrap().runs(), whole.runs());
    }
}

#[test]
fn settings_without_a_meaning_are_refused() {
    let bowl = || Problem::from_fn(himmelblau, square(-5.0..=5.0));
    let pair = Problem::from_objectives_fn(2, |x, out| out.copy_from_slice(x), square(0.0..=1.0));
    let refused = [
        (search(bowl(), -1.0), "got -1"),
        (search(bowl(), f64::NAN), "NaN"),
        (search(bowl(), 1.0).target(0.0), "target"),
        (search(bowl(), 1.0).islands(2), "islands"),
        (search(bowl(), 1.0).noisy(true), "noisy"),
        (search(bowl(), 1.0).burst(4), "burst"),
        (search(bowl(), 1.0).population(1), "at least 6"),
        (search(bowl(), 1.0).population(4), "got 4"),
        (
            search(bowl(), 1.0).algorithm("jade".parse::<Algorithm>().unwrap()),
            "algorithm",
        ),
        (search(pair, 1.0), "front"),
    ];
    for (optimizer, word) in refused {
        let message = optimizer
            .device(Device::Cpu)
            .minimize()
            .unwrap_err()
            .to_string();
        assert!(message.contains(word), "{message}");
    }
}

#[test]
fn a_steep_variable_neither_hides_a_ridge_nor_ends_a_descent_early() {
    let wells = |x: &[f64]| (x[0] * x[0] - 1.0).powi(2) + 1e13 * x[1] * x[1];
    assert_at(
        &every(Problem::from_fn(wells, square(-2.0..=2.0))),
        &[[-1.0, 0.0], [1.0, 0.0]],
        1e-6,
    );
    let kinked =
        |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).abs() + (1.0 - x[0]).abs() + 1e14 * x[2] * x[2];
    let problem = Problem::from_fn(kinked, Bounds::uniform(3, -2.0..=2.0).unwrap());
    let outcome = search(problem, 1e-3)
        .max_evaluations(100_000)
        .minimize()
        .unwrap();
    assert_at(outcome.best_run().minima(), &[[1.0, 1.0, 0.0]], 1e-4);
}

#[test]
fn a_slope_without_end_overflows_nothing() {
    let bounds = square(f64::NEG_INFINITY..=f64::INFINITY).with_start_box([0.0..=1.0, 0.0..=1.0]);
    let optimizer = search(
        Problem::from_fn(|x| x[1] * x[1] - x[0], bounds.unwrap()),
        f64::INFINITY,
    );
    assert!(
        optimizer
            .precision(Precision::F32)
            .minimize()
            .unwrap()
            .value()
            < -1e30
    );
}

#[test]
fn rounding_is_no_ridge() {
    let cases = [
        (
            "return (x[0] + x[1] - 1.0) * (x[0] + x[1] - 1.0);",
            2,
            -2.0..=2.0,
            false,
        ),
        ("return x[0] + x[1];", 2, 0.0..=2.0, true),
        ("return x[0] * x[0] + x[1] * x[1];", 3, -2.0..=2.0, true),
        (
            "return x[0] * x[0] - 200.0 * x[0] + 10000.0;",
            1,
            90.0..=110.0,
            false,
        ),
        (
            "let t = x[0]; return t * t * t * t - 4.0 * t * t * t + 6.0 * t * t - 4.0 * t + 1.0;",
            1,
            -5.0..=5.0,
            false,
        ),
    ];
    let fence = "fn inequalities(x: Point) -> array<Real, 1> { return array(1.0 - x[0] - x[1]); }";
    for (body, dim, range, is_fenced) in cases {
        let fence = if is_fenced { fence } else { "" };
        let source = format!("fn objective(x: Point) -> Real {{ {body} }} {fence}");
        for precision in [Precision::F32, Precision::F64] {
            let problem = Problem::wgsl(&source, Bounds::uniform(dim, range.clone()).unwrap());
            let optimizer = search(problem, f64::INFINITY).device(Device::Cpu);
            let outcome = optimizer.precision(precision).runs(4).minimize().unwrap();
            for run in outcome.runs() {
                assert_eq!(
                    run.minima().len(),
                    1,
                    "{body} in {precision}: {:?}",
                    run.minima()
                );
            }
        }
    }
}

#[test]
fn a_bound_a_jump_or_a_coarse_variable_is_no_rounding() {
    let wells = "0.01 * (x[0] * x[0] - 1.0) * (x[0] * x[0] - 1.0)";
    let fence = "fn inequalities(x: Point) -> array<Real, 1> { return array(10.0 - x[1]); }";
    let cases = [
        (
            format!("{wells} + 1000.0 * (x[1] - 10.0)"),
            "",
            vec![-2.0..=2.0, 10.0..=20.0],
            2,
        ),
        (
            format!("{wells} + 1000.0 * (x[1] - 10.0)"),
            fence,
            vec![-2.0..=2.0, 5.0..=20.0],
            2,
        ),
        (
            format!("{wells} + 1e6 * (x[1] - 300.0) * (x[1] - 300.0)"),
            "",
            vec![-5.0..=5.0, 295.0..=305.0],
            2,
        ),
        (
            "fract(x[0]) + fract(x[1])".into(),
            "",
            vec![0.0..=2.9; 2],
            9,
        ),
        (
            "-cos(6.2831853 * (x[0] - 300000.0))".into(),
            "",
            vec![300_000.5..=300_010.5],
            10,
        ),
    ];
    for (value, fence, ranges, count) in cases {
        let source = format!("fn objective(x: Point) -> Real {{ return {value}; }} {fence}");
        let problem = Problem::wgsl(source, Bounds::new(ranges).unwrap());
        let optimizer = search(problem, f64::INFINITY).device(Device::Cpu);
        let outcome = optimizer
            .precision(Precision::F32)
            .runs(3)
            .minimize()
            .unwrap();
        for run in outcome.runs() {
            assert_eq!(run.minima().len(), count, "{value}: {:?}", run.minima());
        }
    }
}
