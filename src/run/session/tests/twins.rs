//! A population's scalars are its scores, then its auxiliary values (such as each F and Cr).

use super::{contents, overwrite};
use crate::algorithm::{DmsLPso, Sade};
use crate::engine::tests::forms;
use crate::suite::Classic;
use crate::{
    Algorithm, Bounds, Device, Goal, Island, Migration, Optimizer, Precision, Problem, Repair,
};

/// Steps both engines from one seed. A single differing choice would move a gene by about its
/// whole range, and F and Cr are f32 at any precision, which sets the tolerance.
///
/// Rounding would part two free runs in the end, so after each comparison the shader's rows and
/// scalars are replaced by the native ones. Each host still adapts from its own engine's sums.
fn assert_twins<'a>(
    label: &str,
    precision: Precision,
    generations: u64,
    build: impl Fn() -> Optimizer<'a>,
) {
    for form in forms() {
        assert_twins_on(form, label, precision, generations, &build);
    }
}

fn assert_twins_on<'a>(
    gpu: Device,
    label: &str,
    precision: Precision,
    generations: u64,
    build: &dyn Fn() -> Optimizer<'a>,
) {
    let mut sessions = [gpu, Device::Cpu].map(|device| {
        let optimizer = build().device(device).precision(precision).seed(11);
        let burst = optimizer.settings.burst.unwrap_or(1);
        let optimizer = optimizer.burst(burst);
        optimizer
            .max_generations(generations + 17)
            .session(Goal::Minimize)
            .unwrap()
    });
    for generation in 0..=generations {
        let [shader, native] = sessions.each_mut().map(|session| {
            session.step().unwrap();
            (contents(session), session.progress().runs().next().unwrap())
        });
        for ((rows, scalars), (native_rows, native_scalars)) in shader.0.iter().zip(&native.0) {
            let scale = native_scalars
                .iter()
                .filter(|scalar| scalar.is_finite())
                .fold(1.0, |most, scalar| scalar.abs().max(most));
            for (name, ours, theirs, scale) in [
                ("row", rows, native_rows, 5.0),
                ("scalar", scalars, native_scalars, scale),
            ] {
                let far = ours
                    .iter()
                    .zip(theirs)
                    .position(|(a, b)| (a - b).abs() > 1e-4 * scale || a.is_nan() != b.is_nan());
                assert_eq!(
                    far.map(|at| (at, ours[at], theirs[at])),
                    None,
                    "{label}, generation {generation}, {name}"
                );
            }
        }
        assert_eq!(
            (shader.1.evaluations, shader.1.elite),
            (native.1.evaluations, native.1.elite),
            "{label}"
        );
        let means = [shader.1, native.1].map(|snapshot| {
            snapshot
                .scale_factor
                .zip(snapshot.crossover_rate)
                .unwrap_or_default()
        });
        assert!(
            (means[0].0 - means[1].0).abs() + (means[0].1 - means[1].1).abs() < 1e-4,
            "{label}: {means:?}"
        );
        overwrite(&mut sessions[0], native.0);
    }
}

fn assert_every_algorithm(precision: Precision, dim: usize, generations: u64) {
    for algorithm in Algorithm::all()
        .into_iter()
        .filter(|algorithm| algorithm.method().is_some())
    {
        let problem = Classic::Sphere
            .problem(dim)
            .unwrap()
            .with_bounds(Bounds::uniform(dim, -5.0..=5.0).unwrap())
            .unwrap();
        assert_twins(algorithm.name(), precision, generations, || {
            Optimizer::new(problem.clone())
                .algorithm(algorithm.clone())
                .population(67)
        });
    }
}

#[test]
fn the_engines_make_the_same_choices_and_trials() {
    assert_every_algorithm(Precision::F32, 13, 3);
}

#[test]
fn the_engines_agree_when_a_team_of_threads_shares_an_individual() {
    assert_every_algorithm(Precision::F32, 345, 3);
}

/// Two of SaDE's learning periods, four renewals of its Cr_m, and ten regroupings of the swarms.
#[test]
fn the_engines_agree_through_learning_periods_and_regroupings() {
    for algorithm in [
        Sade::default().into(),
        DmsLPso::default().search_period(0).into(),
    ] {
        let algorithm: Algorithm = algorithm;
        let bounds = Bounds::uniform(13, -5.0..=5.0).unwrap();
        let problem = Classic::Sphere
            .problem(13)
            .unwrap()
            .with_bounds(bounds)
            .unwrap();
        assert_twins(algorithm.name(), Precision::F32, 105, || {
            Optimizer::new(problem.clone())
                .algorithm(algorithm.clone())
                .population(21)
        });
    }
}

#[test]
fn the_engines_agree_on_the_lag_of_a_burst() {
    for name in ["adepbx", "jade", "jde"] {
        let bounds = Bounds::uniform(13, -5.0..=5.0).unwrap();
        let problem = Classic::Sphere
            .problem(13)
            .unwrap()
            .with_bounds(bounds)
            .unwrap();
        assert_twins(name, Precision::F32, 14, || {
            let optimizer = Optimizer::new(problem.clone()).population(31).burst(3);
            optimizer.algorithm(name.parse::<Algorithm>().unwrap())
        });
    }
}

#[test]
fn f64_engines_make_the_same_choices_and_trials() {
    assert_every_algorithm(Precision::F64, 13, 3);
}

#[test]
fn the_engines_agree_on_repairs_integers_constraints_and_migration() {
    let source = "fn objective(x: Point) -> Real { return x[0] * x[0] + x[1] + abs(x[2]) + 0.3 * x[3] + x[4]; }
                  fn violation(x: Point) -> Real { return 1.0 - x[0] - x[2]; }";
    let bounds = Bounds::uniform(5, -5.0..=5.0)
        .unwrap()
        .with_integers([1, 3])
        .unwrap();
    for repair in [Repair::Midpoint, Repair::Redraw, Repair::Clip, Repair::None] {
        assert_twins(&repair.to_string(), Precision::F32, 3, || {
            let problem = Problem::wgsl(source, bounds.clone());
            let islands = ["adepbx", "dms-l-pso", "l-shade"]
                .map(|name| Island::new().algorithm(name.parse::<Algorithm>().unwrap()));
            Optimizer::new(problem)
                .islands_of(islands)
                .population(21)
                .migration(Migration::Random, 2)
                .repair(repair)
        });
    }
}

#[test]
fn the_engines_agree_on_logarithmic_variables() {
    let source = "fn objective(x: Point) -> Real { return log(x[0]) * log(x[0]) + x[1] + x[2]; }";
    let bounds = Bounds::new([1e-3..=5.0, -5.0..=-1e-2, -5.0..=5.0]).unwrap();
    let problem = Problem::wgsl(source, bounds.with_logarithmic([0, 1]).unwrap());
    for repair in [Repair::Midpoint, Repair::Redraw] {
        assert_twins(&repair.to_string(), Precision::F32, 3, || {
            let islands = ["adepbx", "dms-l-pso"]
                .map(|name| Island::new().algorithm(name.parse::<Algorithm>().unwrap()));
            Optimizer::new(problem.clone())
                .islands_of(islands)
                .population(21)
                .repair(repair)
        });
    }
}

/// The objectives are two of the variables, so that rounding hardly ever changes the host's choice.
#[test]
fn the_engines_make_the_same_trials_for_a_front() {
    let source = "
        fn objectives(x: Point) -> array<Real, 2> { return array<Real, 2>(x[0], x[1]); }
        fn violation(x: Point) -> Real { return x[2] - 4.0; }";
    for dim in [5, 345] {
        let bounds = Bounds::uniform(dim, 1.0..=5.0).unwrap();
        let bounds = bounds.with_logarithmic([3]).unwrap();
        assert_twins("a front", Precision::F32, 1, || {
            Optimizer::new(Problem::wgsl(source, bounds.clone())).population(267)
        });
    }
}

/// Only the race is compared, which fills so large a batch from the first generation on.
#[test]
fn the_engines_make_the_same_tries_and_drop_the_same() {
    let source = "fn objective(x: Point) -> Real { return floor(x[0] * x[0] + x[1]) + abs(x[2]); }
                  fn violation(x: Point) -> Real { return 1.0 - x[0] - x[2]; }";
    let problem = Problem::wgsl(source, Bounds::uniform(3, -5.0..=5.0).unwrap());
    for form in forms() {
        let mut sessions = [form, Device::Cpu].map(|device| {
            let optimizer =
                Optimizer::new(problem.clone()).algorithm(crate::algorithm::Auto::default());
            let optimizer = optimizer.device(device).precision(Precision::F32).seed(11);
            optimizer.batch_size(1056).session(Goal::Minimize).unwrap()
        });
        // A stage has 23 generations.
        for generation in 0..27 {
            let [shader, native] = sessions.each_mut().map(|session| {
                session.step().unwrap();
                contents(session)
            });
            let (rows, native_rows) = (&shader[2].0, &native[2].0);
            assert!(generation == 0 || rows.len() >= 3 * 1056);
            let far = rows
                .iter()
                .zip(native_rows)
                .position(|(a, b)| (a - b).abs() > 5e-4);
            assert_eq!(far, None, "generation {generation}");
            overwrite(&mut sessions[0], native);
        }
    }
}
