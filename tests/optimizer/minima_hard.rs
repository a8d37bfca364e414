//! Lists of minima that are hard to complete, and the first sample of minima and tracking.

use std::sync::Mutex;

use adepbx::{Bounds, Goal, Initialization, Optimizer, Problem, RunOutcome};

use crate::minima::{assert_at, himmelblau};
use crate::square;

fn run(optimizer: Optimizer, seed: u64) -> RunOutcome {
    optimizer.seed(seed).minimize().unwrap().best_run().clone()
}

fn every(objective: fn(&[f64]) -> f64, bounds: Bounds) -> Optimizer<'static> {
    Optimizer::new(Problem::from_fn(objective, bounds)).minima(f64::INFINITY)
}

fn unlike_scales(x: &[f64]) -> f64 {
    (1e4 * (x[0] * x[0] + x[1] * x[1] - 4.0)).powi(2) + (x[0] * x[1] - 1.0).powi(2)
}

fn cubics(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - x * x * x).powi(2)).sum()
}

fn camel(x: f64, y: f64) -> f64 {
    (4.0 - 2.1 * x * x + x.powi(4) / 3.0) * x * x + x * y + (4.0 * y * y - 4.0) * y * y
}

#[test]
fn equations_of_unlike_scales_give_all_their_roots() {
    let a = (2.0 + 3_f64.sqrt()).sqrt();
    let roots = [a, -a, 1.0 / a, -1.0 / a].map(|x| [x, 1.0 / x]);
    for seed in 1..=3 {
        let run = run(every(unlike_scales, square(-3.0..=3.0)), seed);
        assert_at(run.minima(), &roots, 1e-3);
        assert!(!run.minima_incomplete());
    }
}

#[test]
fn a_search_that_stalls_in_a_narrow_valley_lists_no_false_root() {
    let ellipse = |x: &[f64]| {
        let on_ellipse = 3e3 * (x[0] * x[0] + 4.0 * x[1] * x[1] - 4.0);
        on_ellipse.powi(2) + (0.1 * (x[1] - x[0] * x[0] + 1.5)).powi(2)
    };
    let ys = [1.0, -1.0].map(|sign| (sign * 41_f64.sqrt() - 1.0) / 8.0);
    let roots = ys.map(|y| [1.0, -1.0].map(|sign| [sign * (y + 1.5).sqrt(), y]));
    for seed in 1..=3 {
        let run = run(every(ellipse, square(-3.0..=3.0)), seed);
        assert_at(run.minima(), &roots.concat(), 1e-5);
    }
}

#[test]
fn the_default_budget_finds_81_roots() {
    let root = |number: i32| [1, 3, 9, 27].map(|place| f64::from(number / place % 3 - 1));
    let roots = Vec::from_iter((0..81).map(root));
    for seed in 1..=2 {
        let optimizer = every(cubics, Bounds::uniform(4, -2.0..=2.0).unwrap());
        assert_at(run(optimizer.minima(1e-8), seed).minima(), &roots, 1e-6);
    }
}

#[test]
fn noise_and_quantisation_make_no_minima() {
    let objectives: [fn(&[f64]) -> f64; 3] = [
        |x| {
            let (x, y) = (x[0] as f32, x[1] as f32);
            let first = (4.0 - 2.1 * x * x + x.powi(4) / 3.0) * x * x;
            f64::from(first + x * y + (4.0 * y * y - 4.0) * y * y)
        },
        |x| camel((1e3 * x[0]).round() / 1e3, (1e3 * x[1]).round() / 1e3),
        |x| camel(x[0], x[1]) + 1e-6 * (4e4 * (1e5 * x[0] + 7.7e5 * x[1]).sin()).fract(),
    ];
    let half = [[0.0898, -0.7127], [1.7036, -0.7961], [1.6071, 0.5687]];
    let minima = [half, half.map(|[x, y]| [-x, -y])].concat();
    for (seed, objective) in (1..).zip(objectives) {
        let optimizer = every(objective, Bounds::new([-3.0..=3.0, -2.0..=2.0]).unwrap());
        assert_at(run(optimizer, seed).minima(), &minima, 3e-3);
    }
}

#[test]
fn close_minima_of_a_smooth_objective_stay_apart() {
    let wells = |x: &[f64]| 1e8 * (x[0] * x[0] - 1e-8).powi(2) + x[1] * x[1];
    let optimizer = every(wells, square(-1.0..=1.0)).max_evaluations(30_000);
    assert_at(
        run(optimizer, 1).minima(),
        &[[-1e-4, 0.0], [1e-4, 0.0]],
        1e-7,
    );
}

#[test]
fn only_a_list_that_is_empty_or_still_growing_is_called_incomplete() {
    let is_incomplete = |optimizer: Optimizer, evaluations| {
        run(optimizer.max_evaluations(evaluations), 1).minima_incomplete()
    };
    let four = || every(himmelblau, square(-5.0..=5.0));
    let many = every(cubics, Bounds::uniform(4, -2.0..=2.0).unwrap());
    assert!(is_incomplete(many, 10_000));
    assert!(is_incomplete(four(), 100));
    assert!(!is_incomplete(four(), 10_000));
    let one = Optimizer::new(Problem::from_fn(himmelblau, square(-5.0..=5.0)));
    assert!(!is_incomplete(one, 100));
}

#[test]
fn a_search_resumes_exactly_in_a_narrow_valley() {
    let optimizer = || {
        every(unlike_scales, square(-3.0..=3.0))
            .max_evaluations(12_000)
            .seed(1)
    };
    let whole = optimizer().minimize().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let saved = || {
        optimizer()
            .checkpoint(folder.path().join("run"))
            .resume(true)
    };
    for _ in 0..10 {
        let mut session = saved().session(Goal::Minimize).unwrap();
        (0..17).for_each(|_| assert!(session.step().unwrap()));
        session.stop().unwrap();
    }
    assert_eq!(saved().minimize().unwrap().runs(), whole.runs());
}

/// The points of the first generation after a restart in [0, 1]², under minima and under tracking.
fn first_samples(set: fn(Optimizer) -> Optimizer) -> [Vec<Vec<f64>>; 2] {
    [false, true].map(|tracks| {
        let seen = Mutex::new(Vec::new());
        let record = |x: &[f64]| {
            seen.lock().unwrap().push(x.to_vec());
            himmelblau(x)
        };
        let optimizer = set(Optimizer::new(Problem::from_fn(record, square(-5.0..=5.0))));
        let optimizer = if tracks {
            optimizer.track()
        } else {
            optimizer.minima(1.0)
        };
        let mut session = optimizer.seed(1).session(Goal::Minimize).unwrap();
        session.step().unwrap();
        session.restart(square(0.0..=1.0)).unwrap();
        seen.lock().unwrap().clear();
        session.step().unwrap();
        seen.lock().unwrap()[..64].to_vec()
    })
}

#[test]
fn a_restart_leaves_out_a_start_that_the_bounds_exclude() {
    let both = first_samples(|it| it.start_population([[4.0, 4.0], [0.5, 0.25]]));
    for sample in both {
        assert!(sample.contains(&vec![0.5, 0.25]) && !sample.contains(&vec![1.0, 1.0]));
    }
}

#[test]
fn a_latin_hypercube_has_a_point_in_every_stratum() {
    for sample in first_samples(|it| it.initialization(Initialization::LatinHypercube)) {
        for variable in 0..2 {
            let mut strata = Vec::from_iter(sample.iter().map(|x| (64.0 * x[variable]) as usize));
            strata.sort_unstable();
            assert_eq!(strata, Vec::from_iter(0..64));
        }
    }
}
