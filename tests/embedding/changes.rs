//! Restarting and reevaluating a session.

use std::sync::atomic::{AtomicU32, Ordering};

use adepbx::{Algorithm, Bounds, Device, Initialization, Optimizer, Problem};

use crate::app::App;
use crate::{DIM, assert_refused, assert_same, bowl, bowl_problem, cube, start};

fn elsewhere() -> Bounds {
    Bounds::uniform(DIM, 2.0..=9.0).unwrap()
}

fn check_restart(problem: Problem<'static>, device: Device) {
    let optimizer = |problem| -> Optimizer {
        let optimizer = crate::optimizer(problem).device(device.clone());
        optimizer
            .runs(2)
            .initialization(Initialization::LatinHypercube)
    };
    let moved = problem.clone().with_bounds(elsewhere()).unwrap();
    let expected = optimizer(moved).minimize().unwrap();
    // The new bounds exclude this starting point.
    let mut session = start(optimizer(problem).start_point([1.0; DIM]));
    for steps in [0, 1, 4, 100] {
        session.restart(cube()).unwrap();
        for _ in 0..steps {
            session.step().unwrap();
        }
        session.poll().unwrap();
        session.restart(elsewhere()).unwrap();
        assert_same(&session.run().unwrap(), &expected);
    }
}

#[test]
fn a_restart_at_any_moment_equals_a_fresh_optimizer() {
    check_restart(bowl_problem(), App::new().gpu().into());
}

#[test]
fn a_restart_on_the_native_engine_equals_a_fresh_optimizer() {
    check_restart(Problem::from_fn(bowl, cube()), Device::Cpu);
}

#[test]
fn a_restart_between_recording_and_submitting_equals_a_fresh_optimizer() {
    let app = App::new();
    let moved = bowl_problem().with_bounds(elsewhere()).unwrap();
    let expected = app.optimizer(moved).minimize().unwrap();
    let mut session = start(app.optimizer(bowl_problem()));
    for submitted in [true, false] {
        session.restart(cube()).unwrap();
        session.step().unwrap();
        let mut encoder = app.encoder();
        session.record(&mut encoder).unwrap();
        session.restart(elsewhere()).unwrap();
        match submitted {
            true => app.submit(encoder),
            false => drop(encoder),
        }
        assert_same(&app.record_to_end(&mut session), &expected);
    }
}

#[test]
fn a_starting_point_comes_back_with_bounds_that_admit_it() {
    let optimizer = crate::optimizer(Problem::from_fn(bowl, cube())).max_generations(0);
    let mut session = start(optimizer.start_point([1.0; DIM]));
    session.restart(elsewhere()).unwrap();
    assert!(session.run().unwrap().value() >= DIM as f64);
    session.restart(cube()).unwrap();
    assert_eq!(session.run().unwrap().position(), [1.0; DIM]);
}

#[test]
fn a_refused_restart_changes_nothing() {
    let app = App::new();
    let mut session = start(app.optimizer(bowl_problem()));
    session.step().unwrap();
    let uniform = |dim, range| Bounds::uniform(dim, range).unwrap();
    assert_refused(session.restart(uniform(2, 0.0..=1.0)), "got 2");
    assert_refused(session.restart(uniform(DIM, 1e9..=1e9 + 1.0)), "f32");
    let whole = cube().with_integers([0]).unwrap();
    assert_refused(session.restart(whole), "integer");
    let expected = app.optimizer(bowl_problem()).minimize().unwrap();
    assert_same(&session.run().unwrap(), &expected);
}

#[test]
fn every_algorithm_forgets_the_old_values_when_reevaluated() {
    for algorithm in Algorithm::all() {
        let offset = AtomicU32::new(0);
        let raised = |x: &[f64]| bowl(x) + f64::from(offset.load(Ordering::Relaxed));
        let optimizer = Optimizer::new(Problem::from_fn(raised, cube())).seed(1);
        let mut session = start(optimizer.algorithm(algorithm.clone()).max_generations(30));
        for steps in [10, 1000] {
            for _ in 0..steps {
                session.step().unwrap();
            }
            offset.fetch_add(100, Ordering::Relaxed);
            session.reevaluate();
        }
        let outcome = session.run().unwrap();
        assert_eq!(outcome.value(), raised(outcome.position()), "{algorithm}");
    }
}
