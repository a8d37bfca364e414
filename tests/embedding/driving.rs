//! The ways to drive a session, which all make the same generations.

use adepbx::{Device, Migration, Optimizer, Status};

use crate::app::{App, FRAMES};
use crate::{assert_refused, assert_same, bowl, bowl_problem, cube, fenced_problem, start};

fn check_every_driver(app: &App, optimizer: Optimizer) {
    let mut session = start(optimizer);
    let expected = session.run().unwrap();

    session.restart(cube()).unwrap();
    while session.step().unwrap() {}
    assert_same(&session.run().unwrap(), &expected);

    session.restart(cube()).unwrap();
    while session.poll().unwrap() != Status::Finished {
        std::thread::yield_now();
    }
    assert_same(&session.run().unwrap(), &expected);

    session.restart(cube()).unwrap();
    assert_same(&app.record_to_end(&mut session), &expected);

    session.restart(cube()).unwrap();
    assert_same(&pollster::block_on(session.run_async()).unwrap(), &expected);

    session.restart(cube()).unwrap();
    for _ in 0..2 {
        session.poll().unwrap();
        app.frame(&mut session).unwrap();
        session.step().unwrap();
    }
    assert_same(&session.run().unwrap(), &expected);
}

#[test]
fn every_driver_gives_the_same_bits() {
    let app = App::new();
    check_every_driver(&app, app.optimizer(bowl_problem()));
}

#[test]
fn every_driver_gives_the_same_bits_with_constraints_runs_and_polish() {
    let app = App::new();
    let optimizer = app.optimizer(fenced_problem()).max_generations(8);
    check_every_driver(&app, optimizer.runs(3).polish(true));
}

#[test]
fn every_driver_gives_the_same_bits_when_a_large_batch_is_worked_in_halves() {
    let app = App::new();
    let optimizer = app.optimizer(bowl_problem()).max_generations(2);
    check_every_driver(&app, optimizer.runs(3).population(22_000));
}

#[test]
fn a_dropped_encoder_loses_nothing() {
    let app = App::new();
    // Migration and polishing add copies and uploads to a generation.
    let optimizer = || {
        app.optimizer(bowl_problem())
            .islands(3)
            .migration(Migration::Ring, 4)
            .polish(true)
    };
    let mut session = start(optimizer());
    let finished = (0..FRAMES).any(|frame| {
        let mut encoder = app.encoder();
        let status = session.record(&mut encoder).unwrap();
        match frame % 3 {
            0 => drop(encoder),
            1 => drop(encoder.finish()),
            _ => app.submit(encoder),
        }
        status == Status::Finished
    });
    assert!(finished);
    assert_same(&session.run().unwrap(), &optimizer().minimize().unwrap());
}

#[test]
fn waiting_on_an_unsubmitted_encoder_is_an_error_and_the_session_goes_on() {
    let app = App::new();
    let mut session = start(app.optimizer(bowl_problem()));
    let mut encoder = app.encoder();
    session.record(&mut encoder).unwrap();
    assert_eq!(session.poll().unwrap(), Status::Waiting);
    assert_eq!(app.frame(&mut session).unwrap(), Status::Waiting);
    assert_refused(session.wait(), "submit the encoder");
    assert_refused(
        pollster::block_on(session.run_async()),
        "submit the encoder",
    );
    app.submit(encoder);
    let expected = app.optimizer(bowl_problem()).minimize().unwrap();
    assert_same(&session.run().unwrap(), &expected);
}

#[test]
fn the_future_can_be_dropped_or_sent_to_another_thread() {
    let app = App::new();
    let mut session = start(app.optimizer(bowl_problem()));
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    let polled = std::pin::pin!(session.run_async()).poll(&mut context);
    assert!(polled.is_pending());

    let future = async move { session.run_async().await };
    let outcome = std::thread::spawn(|| pollster::block_on(future)).join();
    let expected = app.optimizer(bowl_problem()).minimize().unwrap();
    assert_same(&outcome.unwrap().unwrap(), &expected);
}

#[test]
fn a_session_can_be_dropped_before_its_encoder_is_submitted() {
    let app = App::new();
    let mut encoder = app.encoder();
    let mut session = start(app.optimizer(bowl_problem()));
    session.record(&mut encoder).unwrap();
    drop(session);
    app.submit(encoder);
    assert!(app.take_heard().is_empty());
}

#[test]
fn the_native_engine_polls_but_does_not_record() {
    let problem = adepbx::Problem::from_fn(bowl, cube());
    let optimizer = || crate::optimizer(problem.clone()).device(Device::Cpu);
    let mut session = start(optimizer());
    assert_refused(App::new().frame(&mut session), "native engine");
    while session.poll().unwrap() != Status::Finished {}
    assert!(session.population_buffers(0).is_empty());
    assert_same(&session.run().unwrap(), &optimizer().minimize().unwrap());
}
