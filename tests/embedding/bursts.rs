//! Many generations in a frame, and none past a target.

use std::time::Duration;

use adepbx::{Optimizer, Precision, Problem, Status, wgpu};

use crate::app::{App, FRAMES};
use crate::buffers::population;
use crate::{DIM, assert_refused, assert_same, bowl_problem, cube, start};

/// By default a slow frame shortens the next burst, and these tests count on whole ones.
fn untimed(app: &App) -> Optimizer<'static> {
    let gpu = app.gpu().with_submission_limit(Some(Duration::MAX));
    app.optimizer(bowl_problem()).device(gpu)
}

#[test]
fn a_frame_records_many_generations_and_can_draw_the_last_that_arrived() {
    let app = App::new();
    let optimizer = || untimed(&app).max_generations(200).runs(2);
    let mut session = start(optimizer());
    assert_refused(session.record_many(&mut app.encoder(), 0), "got 0");
    let mut seen = Vec::new();
    for frame in 0..FRAMES {
        let mut encoder = app.encoder();
        if session.record_many(&mut encoder, 16).unwrap() == Status::Finished {
            break;
        }
        match frame % 4 {
            3 => drop(encoder),
            _ => app.submit(encoder),
        }
        let values = population(&app, &session, 1, DIM)
            .into_iter()
            .map(|each| each.value);
        let reported = session.progress().runs().nth(1).unwrap().value;
        assert!(
            values
                .reduce(f64::min)
                .is_none_or(|least| least == reported)
        );
        seen.push(session.progress().generation());
    }
    assert_eq!(
        seen.windows(2).map(|pair| pair[1] - pair[0]).max(),
        Some(16)
    );
    assert_same(
        &session.outcome().unwrap(),
        &optimizer().minimize().unwrap(),
    );
}

#[test]
fn waiting_collects_all_that_was_recorded_and_a_step_makes_one_generation() {
    let app = App::new();
    let mut session = start(untimed(&app));
    session.step().unwrap();
    let mut encoder = app.encoder();
    session.record_many(&mut encoder, 7).unwrap();
    app.submit(encoder);
    session.step().unwrap();
    assert_eq!(session.progress().generation(), 1);
    session.wait().unwrap();
    assert_eq!(session.progress().generation(), 7);
}

#[test]
fn nothing_is_evaluated_after_a_target_or_a_budget_is_reached() {
    let source = "@group(1) @binding(0) var<storage, read_write> calls: atomic<u32>;
        fn objective(x: Point) -> Real { atomicAdd(&calls, 1u); return 3.0 - x[0] * x[0]; }";
    let app = App::new();
    let entry = wgpu::BindGroupLayoutEntry {
        binding: 0,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only: false },
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    };
    let layout = app
        .device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &[entry],
        });
    for (target, maximize) in [(-21.999, false), (2.999_999, true), (-30.0, false)] {
        let calls = app.buffer(
            4,
            wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        );
        let group = app.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &[wgpu::BindGroupEntry {
                binding: 0,
                resource: calls.as_entire_binding(),
            }],
        });
        let problem = Problem::wgsl(source, cube()).with_bind_group(layout.clone(), group);
        let optimizer = app
            .optimizer(problem)
            .max_generations(500)
            .max_evaluations(4000)
            .target(target);
        let outcome = if maximize {
            optimizer.maximize()
        } else {
            optimizer.minimize()
        }
        .unwrap();
        let counted = (app.read(&calls, Precision::F32)[0] as f32).to_bits();
        assert!(outcome.best_run().generations() > 1);
        assert_eq!(u64::from(counted), outcome.evaluations());
    }
}
