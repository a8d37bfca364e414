//! Ask and tell with slices.

use adepbx::{Error, Goal, Optimizer, Problem, Session, StopReason};

use crate::{DIM, assert_refused, assert_same, bowl, cube, fence, optimizer, start};

fn each(points: &[f64], function: fn(&[f64]) -> f64) -> Vec<f64> {
    points.chunks(DIM).map(function).collect()
}

/// Asks and tells once, and returns whether there was anything to ask for.
fn round(session: &mut Session) -> bool {
    let Some(points) = session.ask().unwrap() else {
        return false;
    };
    let values = each(points, bowl);
    session.tell(&values).unwrap();
    true
}

#[test]
fn telling_equals_the_closure_bit_for_bit() {
    let settings: [fn(Optimizer) -> Optimizer; 3] = [
        |optimizer| optimizer,
        |optimizer| optimizer.runs(3).max_evaluations(1000),
        |optimizer| optimizer.runs(2).polish(true),
    ];
    for (set, goal) in settings
        .into_iter()
        .flat_map(|set| [(set, Goal::Minimize), (set, Goal::Maximize)])
    {
        let session = |problem| set(optimizer(problem)).session(goal).unwrap();
        let mut told = session(Problem::ask_tell(cube()));
        while round(&mut told) {}
        let expected = session(Problem::from_fn(bowl, cube())).run().unwrap();
        assert_same(&told.run().unwrap(), &expected);
    }
}

#[test]
fn telling_violations_equals_the_constrained_closure_bit_for_bit() {
    let mut session = start(optimizer(Problem::ask_tell_constrained(cube())));
    while let Some(points) = session.ask().unwrap() {
        let (values, violations) = (each(points, bowl), each(points, fence));
        assert_refused(session.tell(&values), "tell_constrained");
        assert_refused(session.tell_constrained(&values, &[0.0]), "got 1");
        session.tell_constrained(&values, &violations).unwrap();
    }
    let problem = Problem::from_fn(bowl, cube()).with_violation(fence);
    assert_same(
        &session.run().unwrap(),
        &optimizer(problem).minimize().unwrap(),
    );
}

#[test]
fn wrong_lengths_and_wrong_orders_are_refused_and_change_nothing() {
    let mut session = start(optimizer(Problem::ask_tell(cube())));
    assert_refused(session.tell(&[0.0; 65]), "ask first");
    assert_refused(session.run(), "no objective of its own");
    while let Some(points) = session.ask().unwrap().map(<[f64]>::to_vec) {
        assert_refused(session.tell(&[0.0; 64]), "65 points were asked for; got 64");
        assert_refused(session.tell(&[0.0; 66]), "got 66");
        assert_refused(
            session.tell_constrained(&[0.0; 65], &[0.0; 65]),
            "ask_tell_constrained",
        );
        assert_refused(session.step(), "no objective of its own");
        assert_eq!(session.ask().unwrap().unwrap(), points);
        session.tell(&each(&points, bowl)).unwrap();
        assert_refused(session.tell(&[0.0; 65]), "ask first");
    }
    let closure = || optimizer(Problem::from_fn(bowl, cube()));
    assert_same(&session.run().unwrap(), &closure().minimize().unwrap());
    assert_refused(start(closure()).ask(), "Problem::ask_tell");
}

#[test]
fn stopping_while_asked_keeps_the_best_point_told() {
    // The last of these stops inside the local search.
    for rounds in [1, 3, 6] {
        let optimizer = optimizer(Problem::ask_tell(cube())).max_generations(3);
        let mut session = start(optimizer.polish(true));
        assert!((0..rounds).all(|_| round(&mut session)));
        let (best, evaluations) = (session.progress().value(), session.progress().evaluations());
        session.ask().unwrap().unwrap();
        session.stop().unwrap();
        assert_refused(session.tell(&[0.0; 65]), "ask first");
        assert_eq!(session.ask().unwrap(), None);
        let outcome = session.run().unwrap();
        assert_eq!(outcome.stop_reason(), StopReason::Interrupted);
        assert_eq!(
            (outcome.value(), outcome.evaluations()),
            (best, evaluations)
        );
        assert_eq!(bowl(outcome.position()), best);
    }
}

#[test]
fn stopping_before_anything_was_told_asks_no_more_and_finds_nothing() {
    let mut session = start(optimizer(Problem::ask_tell(cube())));
    session.ask().unwrap().unwrap();
    session.stop().unwrap();
    assert_eq!(session.ask().unwrap(), None);
    let error = session.run().unwrap_err();
    assert!(matches!(error, Error::NoFiniteValue { evaluations: 0, .. }));
}

#[test]
fn a_restart_while_asked_equals_a_fresh_optimizer() {
    let mut session = start(optimizer(Problem::ask_tell(cube())));
    round(&mut session);
    session.ask().unwrap().unwrap();
    session.restart(cube()).unwrap();
    assert_refused(session.tell(&[0.0; 65]), "ask first");
    while round(&mut session) {}
    let expected = optimizer(Problem::from_fn(bowl, cube()))
        .minimize()
        .unwrap();
    assert_same(&session.run().unwrap(), &expected);
}
