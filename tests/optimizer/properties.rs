//! Bounds, budgets and sizes, drawn at random from a fixed seed.

use std::sync::Mutex;

use adepbx::{Algorithm, Bounds, Evaluator, Optimizer, Precision, Problem, Repair, suite::Classic};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Ranges of any size and place that f32 resolves, some fixed and some of whole numbers.
fn bounds() -> impl Strategy<Value = (Bounds, Vec<usize>)> {
    let real =
        (-30..30i32, -9.0..9.0, 0.01..9.0).prop_map(|(power, lower, width): (i32, f64, f64)| {
            (
                lower * 10f64.powi(power)..=(lower + width) * 10f64.powi(power),
                false,
            )
        });
    let fixed = (-100..100).prop_map(|at| (f64::from(at)..=f64::from(at), false));
    let whole = (-20.0..20.0, 1.0..9.0)
        .prop_map(|(lower, width): (f64, f64)| (lower..=lower + width, true));
    prop::collection::vec(prop_oneof![4 => real, 1 => fixed, 2 => whole], 1..20).prop_map(
        |variables| {
            let integers: Vec<_> = (0..variables.len())
                .filter(|&index| variables[index].1)
                .collect();
            let bounds = Bounds::new(variables.into_iter().map(|variable| variable.0)).unwrap();
            (bounds.with_integers(integers.clone()).unwrap(), integers)
        },
    )
}

fn is_inside(x: &[f64], bounds: &Bounds, integers: &[usize]) -> bool {
    bounds.ranges().zip(x).all(|(range, x)| range.contains(x))
        && integers.iter().all(|&index| x[index].fract() == 0.0)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_point_evaluated_is_inside_and_counted_and_the_best_is_returned(
        (bounds, integers) in bounds(),
        algorithm in select(Algorithm::all()),
        repair in select(vec![None, Some(Repair::Midpoint), Some(Repair::Redraw), Some(Repair::Clip)]),
        precision in select(vec![Precision::F32, Precision::F64]),
        (size, islands, budget) in (4..70usize, 1..4usize, 1..4000u64),
        (polish, seed) in (any::<bool>(), any::<u64>()),
    ) {
        let seen = Mutex::new((0, f64::INFINITY, true));
        let objective = |x: &[f64]| {
            let shares = bounds.ranges().zip(x).map(|(range, x)| (x - range.start()) / (range.end() - range.start() + 1e-40));
            let value = f64::from(shares.zip([0.0, 0.4, 1.0].iter().cycle()).map(|(share, best)| (share - best).abs()).sum::<f64>() as f32);
            let mut seen = seen.lock().unwrap();
            *seen = (seen.0 + 1, value.min(seen.1), seen.2 && is_inside(x, &bounds, &integers));
            value
        };
        let mut optimizer = Optimizer::new(Problem::from_fn(objective, bounds.clone())).precision(precision).seed(seed);
        if algorithm.name() != "auto" {
            optimizer = optimizer.population(size).islands(islands);
        }
        let optimizer = repair.into_iter().fold(optimizer, Optimizer::repair);
        let outcome = optimizer.algorithm(algorithm).polish(polish).max_evaluations(budget).minimize().unwrap();
        prop_assert!(outcome.evaluations() <= budget);
        prop_assert_eq!(*seen.lock().unwrap(), (outcome.evaluations(), outcome.value(), true));
        prop_assert_eq!(objective(outcome.position()), outcome.value());
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_gpu_keeps_to_bounds_and_budgets(
        (bounds, integers) in bounds(),
        algorithm in select(Algorithm::all()).prop_filter("has a population", |algorithm| algorithm.name() != "auto"),
        (size, runs, budget) in (4..300usize, 1..4usize, 1..4000u64),
    ) {
        let problem = Classic::Schwefel.problem(bounds.dim()).unwrap().with_bounds(bounds.clone()).unwrap();
        let optimizer = Optimizer::new(problem.clone()).device(crate::gpu()).algorithm(algorithm).seed(1);
        let outcome = optimizer.population(size).runs(runs).max_evaluations(budget).minimize().unwrap();
        let mut evaluator = Evaluator::new(&problem, crate::gpu(), None).unwrap();
        for run in outcome.runs() {
            let x = run.solution().position();
            prop_assert!(run.evaluations() <= budget && is_inside(x, &bounds, &integers));
            prop_assert_eq!(&evaluator.evaluate(x).unwrap()[0], run.solution());
        }
    }
}
