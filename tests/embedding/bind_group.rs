//! An objective that reads the app's buffers and textures.

use adepbx::wgpu::util::DeviceExt;
use adepbx::{Bounds, Problem, Session, wgpu};

use crate::app::App;
use crate::buffers::population;
use crate::{assert_close, assert_refused, assert_same, bowl_problem, start};

const SIDE: u32 = 8;
const WEIGHTS: [f32; 2] = [0.5, 2.0];

/// The resources of `terrain.wgsl`: level ground of height 10, but for one texel of height 1.
struct Terrain {
    goal: wgpu::Buffer,
    layout: wgpu::BindGroupLayout,
    group: wgpu::BindGroup,
}

impl Terrain {
    fn new(app: &App, pit: [u32; 2]) -> Self {
        let goal = app.buffer(16, wgpu::BufferUsages::UNIFORM);
        let weights = app.buffer(8, wgpu::BufferUsages::STORAGE);
        app.queue
            .write_buffer(&weights, 0, bytemuck::bytes_of(&WEIGHTS));
        let (heights, layout) = (heights(app, pit), layout(app));
        let resources = [
            goal.as_entire_binding(),
            wgpu::BindingResource::TextureView(&heights),
            weights.as_entire_binding(),
        ];
        let entries = (0..).zip(resources);
        let entries = entries.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let group = app.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries.collect::<Vec<_>>(),
        });
        Self {
            goal,
            layout,
            group,
        }
    }

    fn set_goal(&self, app: &App, goal: [f32; 2]) {
        app.queue
            .write_buffer(&self.goal, 0, bytemuck::bytes_of(&goal));
    }

    fn session(&self, app: &App) -> Session<'static> {
        let problem = unbound().with_bind_group(self.layout.clone(), self.group.clone());
        start(app.optimizer(problem).population(1024).max_generations(60))
    }
}

fn unbound() -> Problem<'static> {
    let bounds = Bounds::uniform(2, 0.0..=7.9).unwrap();
    Problem::wgsl(include_str!("terrain.wgsl"), bounds)
}

fn heights(app: &App, [x, y]: [u32; 2]) -> wgpu::TextureView {
    let mut texels = [10.0_f32; (SIDE * SIDE) as usize];
    texels[(y * SIDE + x) as usize] = 1.0;
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: SIDE,
            height: SIDE,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::R32Float,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let (order, bytes) = (Default::default(), bytemuck::cast_slice(&texels));
    let texture = app
        .device
        .create_texture_with_data(&app.queue, &descriptor, order, bytes);
    texture.create_view(&Default::default())
}

fn layout(app: &App) -> wgpu::BindGroupLayout {
    let buffer = |ty| wgpu::BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let types = [
        buffer(wgpu::BufferBindingType::Uniform),
        wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        },
        buffer(wgpu::BufferBindingType::Storage { read_only: true }),
    ];
    let entries = [0, 1, 2].map(|binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: types[binding as usize],
        count: None,
    });
    app.device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        })
}

pub fn empty(app: &App) -> (wgpu::BindGroupLayout, wgpu::BindGroup) {
    let layout = app
        .device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &[],
        });
    let group = app.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &[],
    });
    (layout, group)
}

/// The twin of `terrain.wgsl`.
fn terrain(point: &[f64], pit: [u32; 2], goal: [f64; 2]) -> f64 {
    let in_pit = [point[0] as u32, point[1] as u32] == pit;
    let distance = (point[0] - goal[0]).hypot(point[1] - goal[1]);
    f64::from(WEIGHTS[0]) * distance + f64::from(WEIGHTS[1]) * if in_pit { 1.0 } else { 10.0 }
}

/// Checks that the next generation is the same points, valued by the changed objective.
fn check_reevaluated(app: &App, session: &mut Session, objective: impl Fn(&[f64]) -> f64) {
    let before = population(app, session, 0, 2);
    assert!(session.step().unwrap());
    let after = population(app, session, 0, 2);
    assert_eq!((before.len(), after.len()), (1024, 1024));
    for (before, after) in before.iter().zip(&after) {
        assert_eq!(before.position, after.position);
        assert_close(after.value, objective(&after.position), 1e-5);
    }
    let least = after.iter().map(|each| each.value).reduce(f64::min);
    assert_eq!(Some(session.progress().value()), least);
    assert_eq!(session.progress().evaluations(), 1024);
}

#[test]
fn the_objective_reads_the_apps_buffers_and_texture() {
    let app = App::new();
    let resources = Terrain::new(&app, [5, 2]);
    resources.set_goal(&app, [5.25, 2.75]);
    let outcome = resources.session(&app).run().unwrap();
    assert_close(outcome.value(), 2.0, 1e-3);
    assert_close(outcome.position()[0], 5.25, 1e-3);
    assert_close(outcome.position()[1], 2.75, 1e-3);
}

#[test]
fn reevaluating_follows_a_changed_uniform_in_flight_and_once_finished() {
    let app = App::new();
    let resources = Terrain::new(&app, [5, 2]);
    let mut session = resources.session(&app);
    session.step().unwrap();
    app.frame(&mut session).unwrap();
    resources.set_goal(&app, [5.5, 2.5]);
    session.reevaluate();
    check_reevaluated(&app, &mut session, |x| terrain(x, [5, 2], [5.5, 2.5]));
    assert_close(session.run().unwrap().value(), 2.0, 1e-3);

    // Every value gets worse, so a best point that was remembered would show.
    resources.set_goal(&app, [1.0, 7.0]);
    session.reevaluate();
    assert!(!session.is_finished());
    check_reevaluated(&app, &mut session, |x| terrain(x, [5, 2], [1.0, 7.0]));
    let outcome = session.run().unwrap();
    let expected = terrain(outcome.position(), [5, 2], [1.0, 7.0]);
    assert_close(outcome.value(), expected, 1e-5);
    assert_eq!(outcome.best_run().generations(), 60);
}

#[test]
fn a_new_bind_group_reevaluates_the_population() {
    let app = App::new();
    let mut session = Terrain::new(&app, [5, 2]).session(&app);
    session.step().unwrap();
    let moved = Terrain::new(&app, [1, 6]);
    session.set_bind_group(moved.group).unwrap();
    check_reevaluated(&app, &mut session, |x| terrain(x, [1, 6], [0.0, 0.0]));
}

#[test]
fn a_group_of_another_layout_is_refused_and_changes_nothing() {
    let app = App::new();
    let resources = Terrain::new(&app, [5, 2]);
    let mut session = resources.session(&app);
    session.step().unwrap();
    assert_refused(session.set_bind_group(empty(&app).1), "the bind group");
    let expected = resources.session(&app).run().unwrap();
    assert_same(&session.run().unwrap(), &expected);
}

#[test]
fn a_missing_mismatched_or_unexpected_group_is_refused() {
    let app = App::new();
    assert_refused(app.optimizer(unbound()).minimize(), "@group(1)");
    let mismatched = unbound().with_bind_group(layout(&app), empty(&app).1);
    assert_refused(app.optimizer(mismatched).minimize(), "the bindings");
    let mut session = start(app.optimizer(bowl_problem()));
    assert_refused(session.set_bind_group(empty(&app).1), "without one");
}
