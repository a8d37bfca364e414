//! Borrowing a device: its limits, its features and its handlers.

use adepbx::{Bounds, Error, Precision, Problem, wgpu};

use crate::app::App;
use crate::{assert_refused, assert_same, bowl_problem, cube};

fn downlevel(storage_buffers: u32) -> App {
    let limits = wgpu::Limits {
        max_storage_buffers_per_shader_stage: storage_buffers,
        ..wgpu::Limits::downlevel_defaults()
    };
    App::open(limits, Precision::F32)
}

#[test]
fn default_and_downlevel_limits_give_the_same_answer() {
    let [usual, least] = [App::new(), downlevel(4)].map(|app| {
        let optimizer = app.optimizer(bowl_problem()).max_generations(150);
        optimizer.minimize().unwrap()
    });
    assert!(usual.value() < 1e-9, "{}", usual.value());
    assert_same(&least, &usual);
}

#[test]
fn too_few_storage_buffers_are_refused_by_the_name_of_the_limit() {
    assert_refused(
        downlevel(3).optimizer(bowl_problem()).minimize(),
        "max_storage_buffers_per_shader_stage of at least 4; got 3",
    );
    assert_refused(
        downlevel(5).optimizer(Problem::ask_tell(cube())).minimize(),
        "max_storage_buffers_per_shader_stage of at least 6; got 5",
    );
}

#[test]
fn f64_is_refused_on_a_device_that_did_not_ask_for_it() {
    let app = App::new();
    let optimizer = app.optimizer(bowl_problem()).precision(Precision::F64);
    assert_refused(optimizer.minimize(), "SHADER_F64");
}

#[test]
fn the_handlers_stay_in_place_and_never_hear_of_our_errors() {
    let app = App::new();
    let run = |problem| app.optimizer(problem).minimize();
    let typo = Problem::wgsl("fn objective(x: Point) -> Real { return y; }", cube());
    assert!(matches!(run(typo), Err(Error::Shader { .. })));
    let huge = app.optimizer(bowl_problem()).population(1 << 29).minimize();
    assert!(matches!(huge, Err(Error::TooLarge { .. })));
    let (layout, group) = crate::bind_group::empty(&app);
    let source = include_str!("terrain.wgsl");
    let unbound = Problem::wgsl(source, Bounds::uniform(2, 0.0..=7.0).unwrap());
    assert_refused(run(unbound.with_bind_group(layout, group)), "refused");
    run(bowl_problem()).unwrap();
    assert!(app.take_heard().is_empty());

    app.buffer(u64::MAX / 2, wgpu::BufferUsages::STORAGE);
    assert_eq!(app.take_heard().len(), 1);
    app.device.destroy();
    app.idle();
    assert_eq!(app.take_heard(), ["lost: Destroyed"]);
}
