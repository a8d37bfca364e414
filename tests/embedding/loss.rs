//! A device that is destroyed under a session.

use adepbx::{Error, Problem, Session};

use crate::app::App;
use crate::{assert_close, bowl, bowl_problem, cube, start};

/// A loss must show within so many calls.
const CALLS: usize = 10;

fn first_error<T>(mut call: impl FnMut() -> adepbx::Result<T>) -> Error {
    let error = (0..CALLS).find_map(|_| call().err());
    error.expect("the loss is reported")
}

fn check_loss<T>(drive: impl Fn(&App, &mut Session) -> adepbx::Result<T>) {
    for in_flight in [false, true] {
        let app = App::new();
        let mut session = start(app.optimizer(bowl_problem()));
        for _ in 0..5 {
            session.step().unwrap();
        }
        if in_flight {
            session.poll().unwrap();
        }
        let known = session.progress().best().unwrap();
        app.device.destroy();
        app.idle();
        // It stays lost, however often the app tries again.
        for _ in 0..2 {
            let error = first_error(|| drive(&app, &mut session));
            let Error::DeviceLost {
                best: Some(best), ..
            } = error
            else {
                panic!("{error:?}");
            };
            assert!(best.value() <= known.value());
            assert_close(best.value(), bowl(best.position()), 1e-6);
        }
        session.restart(cube()).unwrap();
        assert!(matches!(
            session.run(),
            Err(Error::DeviceLost { best: None, .. })
        ));
        assert_eq!(app.take_heard(), ["lost: Destroyed"]);
    }
}

#[test]
fn running_reports_the_loss_with_the_best_point_known() {
    check_loss(|_, session| session.run());
}

#[test]
fn awaiting_reports_the_loss_with_the_best_point_known() {
    check_loss(|_, session| pollster::block_on(session.run_async()));
}

#[test]
fn polling_reports_the_loss_with_the_best_point_known() {
    check_loss(|_, session| session.poll());
}

#[test]
fn recording_reports_the_loss_with_the_best_point_known() {
    check_loss(|app, session| app.frame(session));
}

#[test]
fn asking_reports_the_loss() {
    let app = App::new();
    let mut session = start(app.optimizer(Problem::ask_tell(cube())));
    app.device.destroy();
    let error = first_error(|| {
        let mut encoder = app.encoder();
        if session.record_ask(&mut encoder)?.is_some() {
            session.record_tell(&mut encoder)?;
        }
        app.submit(encoder);
        Ok(())
    });
    assert!(matches!(error, Error::DeviceLost { .. }), "{error:?}");
    assert_eq!(app.take_heard(), ["lost: Destroyed"]);
}

#[test]
fn a_loss_from_inside_the_callback_ends_the_run() {
    let app = App::new();
    let device = app.device.clone();
    let optimizer = app
        .optimizer(bowl_problem())
        .on_generation(move |progress| {
            if progress.generation() == 5 {
                device.destroy();
            }
            std::ops::ControlFlow::Continue(())
        });
    let error = optimizer.minimize().unwrap_err();
    assert!(
        matches!(error, Error::DeviceLost { best: Some(_), .. }),
        "{error:?}"
    );
    app.idle();
    assert_eq!(app.take_heard(), ["lost: Destroyed"]);
}

#[test]
fn a_session_cannot_start_on_a_lost_device() {
    let app = App::new();
    app.device.destroy();
    app.idle();
    let error = app.optimizer(bowl_problem()).minimize().unwrap_err();
    assert!(matches!(error, Error::DeviceLost { .. }), "{error:?}");
    assert_eq!(app.take_heard(), ["lost: Destroyed"]);
}
