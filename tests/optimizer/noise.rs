//! Random draws in WGSL, and objectives that give another value each time.

use adepbx::{Bounds, Device, Evaluator, Goal, Optimizer, Precision, Problem, Table};
use rand::{RngExt, SeedableRng};

use crate::checkpoints::in_pieces;
use crate::{Setup, devices, everywhere, gpu, square};

/// A bowl under noise of standard deviation 0.1.
fn noisy_bowl(setup: &Setup) -> Problem<'static> {
    if matches!(setup.device, Device::Cpu) {
        let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let objective = move |points: &[f64], values: &mut [f64]| {
            for (x, value) in points.chunks(2).zip(values) {
                *value = x[0] * x[0]
                    + x[1] * x[1]
                    + 0.1 * 3f64.sqrt() * generator.random_range(-1.0..1.0);
            }
        };
        return Problem::from_batch_fn(objective, square(-5.0..=5.0));
    }
    let source = "fn objective(x: Point) -> Real { return x[0] * x[0] + x[1] * x[1] + 0.1 * normal_random(); }";
    Problem::wgsl(source, square(-5.0..=5.0))
}

#[test]
fn a_noisy_result_is_an_honest_mean() {
    everywhere(|setup| {
        let outcome = setup.on(noisy_bowl(setup)).noisy(true).minimize().unwrap();
        let (x, error) = (
            outcome.position(),
            outcome.solution().standard_error().unwrap(),
        );
        let truth = x[0] * x[0] + x[1] * x[1];
        assert_eq!(outcome.evaluations(), 20_000);
        // 1 000 draws.
        assert!(
            (error / (0.1 / 1000f64.sqrt()) - 1.0).abs() < 0.12,
            "{error}"
        );
        assert!(
            truth < 0.03 && (outcome.value() - truth).abs() < 4.5 * error,
            "{:?}",
            outcome.solution()
        );
    });
}

#[test]
fn a_noisy_run_repeats_and_resumes_and_can_be_stopped() {
    let setup = Setup {
        algorithm: Default::default(),
        device: gpu().into(),
    };
    let folder = tempfile::tempdir().unwrap();
    let optimizer = || {
        setup
            .on(noisy_bowl(&setup))
            .noisy(true)
            .max_evaluations(1500)
    };
    let (resumed, _) = in_pieces(&folder.path().join("run"), 4, optimizer);
    assert_eq!(resumed.runs(), optimizer().minimize().unwrap().runs());

    let mut session = optimizer().session(Goal::Minimize).unwrap();
    session.step().unwrap();
    session.stop().unwrap();
    assert!(session.run().unwrap().solution().standard_error().is_some());

    let error = optimizer().target(0.0).minimize().unwrap_err();
    assert!(error.to_string().contains("lucky draw"), "{error}");
}

fn draws(problem: &Problem, device: &Device, precision: Precision, seed: u64) -> Vec<f64> {
    let mut evaluator = Evaluator::new(problem, device.clone(), Some(precision))
        .unwrap()
        .seed(seed);
    let solutions = evaluator.evaluate(&[0.0; 20_000]).unwrap();
    solutions.iter().map(|each| each.value()).collect()
}

fn assert_moments(device: &Device, precision: Precision) {
    let bounds = Bounds::uniform(1, 0.0..=1.0).unwrap();
    let objective = |body| {
        Problem::wgsl(
            format!("fn objective(x: Point) -> Real {{ return {body}; }}"),
            bounds.clone(),
        )
    };
    let term = "fn term(x: Point, row: Row) -> Real { return normal_random() / 16.0; }";
    let summed =
        Problem::wgsl(term, bounds.clone()).with_table(Table::new(1, vec![0.0; 256]).unwrap());
    for (problem, mean, variance) in [
        (objective("uniform_random()"), 0.5, 1.0 / 12.0),
        (
            objective("uniform_random() - uniform_random()"),
            0.0,
            1.0 / 6.0,
        ),
        (objective("normal_random()"), 0.0, 1.0),
        // The threads that share the rows must not share their draws.
        (summed, 0.0, 1.0),
    ] {
        let values = draws(&problem, device, precision, 1);
        let average = |of: &dyn Fn(f64) -> f64| values.iter().map(|&x| of(x)).sum::<f64>() / 2e4;
        assert!((average(&|x| x) - mean).abs() < 5.0 * f64::sqrt(variance / 2e4));
        assert!((average(&|x| (x - mean).powi(2)) / variance - 1.0).abs() < 0.05);
    }
    let [first, again, other] =
        [1, 1, 2].map(|seed| draws(&objective("uniform_random()"), device, precision, seed));
    assert!(first == again && first != other && first.iter().all(|&x| x > 0.0 && x < 1.0));
}

#[test]
fn the_draws_are_independent_and_seeded() {
    devices()
        .iter()
        .for_each(|device| assert_moments(device, Precision::F32));
}

#[test]
fn f64_draws_are_independent_and_seeded() {
    devices()
        .iter()
        .for_each(|device| assert_moments(device, Precision::F64));
}

#[test]
fn a_users_own_random_function_wins() {
    let source = "fn uniform_random(seed: u32) -> Real { return Real(seed); }
        fn objective(x: Point) -> Real { let normal_random = 1.0; return uniform_random(7u) + normal_random; }";
    let optimizer = Optimizer::new(Problem::wgsl(source, square(0.0..=1.0)));
    assert_eq!(
        optimizer.max_generations(0).minimize().unwrap().value(),
        8.0
    );
}

#[test]
fn failed_draws_are_left_out_and_a_target_stays_met() {
    let failing = "fn objective(x: Point) -> Real { return x[0] * x[0] + 1.0 / Real(uniform_random() > 0.01); }";
    let optimizer = Optimizer::new(Problem::wgsl(failing, square(-1.0..=1.0))).seed(1);
    assert!(
        (optimizer
            .noisy(true)
            .max_generations(99)
            .minimize()
            .unwrap()
            .value()
            - 1.0)
            .abs()
            < 1e-4
    );

    let constrained = "fn objective(x: Point) -> Real { return normal_random(); }
        fn inequalities(x: Point) -> array<Real, 1> { return array<Real, 1>(x[0]); }";
    let optimizer = Optimizer::new(Problem::wgsl(constrained, square(-1.0..=1.0))).seed(1);
    assert!(optimizer.target(-3.0).minimize().unwrap().value() <= -3.0);
}
