//! Following an objective that changes.

use std::sync::Mutex;

use adepbx::{Bounds, Goal, Optimizer, Problem, Session, StopReason, Table};

use crate::{devices, square};

fn start(optimizer: Optimizer) -> Session {
    optimizer.track().seed(1).session(Goal::Minimize).unwrap()
}

fn distance(a: &[f64], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn the_best_point_is_always_current_and_follows_a_drift_and_a_jump() {
    let centre = Mutex::new([0.0; 2]);
    // It rises as it moves, so that an old score would win for ever.
    let cone = |x: &[f64]| {
        let centre = *centre.lock().unwrap();
        distance(x, centre) + 10.0 * centre[0]
    };
    let mut session =
        start(Optimizer::new(Problem::from_fn(cone, square(-5.0..=5.0))).population(256));
    for frame in 0..900 {
        // It rests for long enough to collapse, drifts, and jumps.
        let moved = f64::from((frame - 300).clamp(0, 300)) / 100.0;
        let now = [moved, if frame < 700 { moved.sin() } else { -4.0 }];
        *centre.lock().unwrap() = now;
        assert!(session.step().unwrap());
        let best = session.progress().best().unwrap();
        assert_eq!(
            [best.value(), session.progress().value()],
            [cone(best.position()); 2]
        );
        let allowed = match frame {
            299 | 899 => 1e-6,
            340..700 => 0.05,
            _ => f64::INFINITY,
        };
        assert!(
            distance(best.position(), now) < allowed,
            "frame {frame}: {best:?}"
        );
    }
}

#[test]
fn a_minimum_that_is_held_takes_over_in_the_generation_that_it_deepens() {
    let (wells, deepest) = ([[-3.0, 2.0], [3.0, 3.0], [1.0, -3.0]], Mutex::new(0));
    let ground = |x: &[f64]| {
        let depth = |index: usize| f64::from(index == *deepest.lock().unwrap());
        (0..3)
            .map(|index| distance(x, wells[index]) - depth(index))
            .fold(f64::INFINITY, f64::min)
    };
    let mut session = start(Optimizer::new(Problem::from_fn(ground, square(-5.0..=5.0))));
    (0..200).for_each(|_| assert!(session.step().unwrap()));
    for index in [1, 2, 0] {
        *deepest.lock().unwrap() = index;
        session.step().unwrap();
        assert!(distance(session.progress().best().unwrap().position(), wells[index]) < 1e-3);
    }
    session.stop().unwrap();
    let outcome = session.run().unwrap();
    assert_eq!(
        (outcome.best_run().minima().len(), outcome.stop_reason()),
        (3, StopReason::Interrupted)
    );
}

#[test]
fn a_table_that_is_replaced_in_every_frame_is_followed_on_both_engines() {
    let source =
        "fn residual(x: Point, row: Row) -> Real { return x[0] + x[1] * row[0] - row[1]; }";
    let line = |slope: f64| {
        Table::new(2, vec![0.0, 1.0, 1.0, 1.0 + slope, 2.0, 1.0 + 2.0 * slope]).unwrap()
    };
    for device in devices() {
        let problem = Problem::wgsl(source, square(-5.0..=5.0)).with_table(line(0.0));
        let mut session = start(Optimizer::new(problem).device(device));
        for frame in 1..=200 {
            session.set_table(line(f64::from(frame) / 100.0)).unwrap();
            session.step().unwrap();
        }
        assert!(distance(session.progress().best().unwrap().position(), [1.0, 2.0]) < 0.05);
    }
}

#[test]
fn a_moving_constraint_is_followed_with_an_integer_and_through_frames_without_a_value() {
    let wall = Mutex::new(0.0_f64);
    let objective = |x: &[f64]| x[0] + (x[1] - 2.2).powi(2) + 0.0 * *wall.lock().unwrap();
    let bounds: Bounds = square(-5.0..=5.0).with_integers([1]).unwrap();
    let problem =
        Problem::from_fn(objective, bounds).with_violation(|x| *wall.lock().unwrap() - x[0]);
    let mut session = start(Optimizer::new(problem));
    for place in [1.0, 2.0, f64::NAN, -3.0] {
        *wall.lock().unwrap() = place;
        (0..200).for_each(|_| assert!(session.step().unwrap()));
        let best = session.progress().best().unwrap();
        assert!(
            place.is_nan()
                || (best.is_feasible() && distance(best.position(), [place, 2.0]) < 1e-3),
            "{best:?}"
        );
    }
}

#[test]
fn it_needs_a_budget_to_run_to_an_end_and_resumes_exactly() {
    let optimizer = || {
        Optimizer::new(Problem::from_fn(
            |x| distance(x, [1.0, 2.0]),
            square(-5.0..=5.0),
        ))
        .track()
        .seed(1)
    };
    assert!(
        optimizer()
            .minimize()
            .unwrap_err()
            .to_string()
            .contains("never end")
    );
    let whole = optimizer().max_evaluations(5001).minimize().unwrap();
    assert!(whole.evaluations() == 5001 && whole.value() < 1e-6);
    let folder = tempfile::tempdir().unwrap();
    let saved = || {
        optimizer()
            .max_evaluations(5001)
            .checkpoint(folder.path().join("run"))
            .resume(true)
    };
    let mut session = saved().session(Goal::Minimize).unwrap();
    (0..20).for_each(|_| assert!(session.step().unwrap()));
    session.stop().unwrap();
    assert_eq!(saved().minimize().unwrap().runs(), whole.runs());
}

#[test]
fn only_minima_are_listed_and_each_once_with_integers_too() {
    let banana = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    let bowl = |x: &[f64]| distance(x, [1.0, 1.0]);
    let whole = |count: usize| square(-3.0..=3.0).with_integers(0..count).unwrap();
    for problem in [
        Problem::from_fn(banana, square(-30.0..=30.0)),
        Problem::from_fn(bowl, whole(1)),
        Problem::from_fn(bowl, whole(2)),
    ] {
        let outcome = start(Optimizer::new(problem).max_generations(1000))
            .run()
            .unwrap();
        let [only] = outcome.best_run().minima() else {
            panic!("{:?}", outcome.best_run().minima())
        };
        assert!(distance(only.position(), [1.0, 1.0]) < 1e-6);
    }
}

#[test]
fn minima_and_track_exclude_each_other_in_either_order() {
    let base = || Optimizer::new(adepbx::suite::Classic::Sphere.problem(2).unwrap());
    for both in [base().minima(1.0).track(), base().track().minima(1.0)] {
        let error = both.max_generations(1).minimize().unwrap_err();
        assert!(error.to_string().contains("different searches"), "{error}");
    }
}
