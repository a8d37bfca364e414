//! Evaluates a WGSL expression on the adapter, for tests.

use std::sync::LazyLock;

use wgpu::util::DeviceExt;

use crate::engine::gpu::Gpu;
use crate::problem::Precision;
use crate::wgsl::math::library;

static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::best().expect("shader tests need an adapter"));

const WORKGROUP: usize = 64;

/// The library and a kernel that replaces each pair `a`, `b` with `expression`.
pub(crate) fn kernel(precision: Precision, expression: &str) -> String {
    let library = library(precision);
    format!(
        "{library}
        @group(0) @binding(0) var<storage, read_write> pairs: array<vec2<Real>>;
        @compute @workgroup_size({WORKGROUP})
        fn main(@builtin(global_invocation_id) id: vec3<u32>) {{
            if id.x < arrayLength(&pairs) {{
                let a = pairs[id.x].x;
                let b = pairs[id.x].y;
                pairs[id.x].x = {expression};
            }}
        }}\n"
    )
}

/// Runs a module that contains a [`kernel`], and returns its value for each pair.
pub(crate) fn run(precision: Precision, source: &str, pairs: &[[f64; 2]]) -> Vec<f64> {
    let numbers = pairs.as_flattened();
    let results: Vec<f64> = match precision {
        Precision::F64 => dispatch(source, numbers),
        Precision::F32 => {
            let narrow: Vec<f32> = numbers.iter().map(|&number| number as f32).collect();
            let results = dispatch(source, &narrow);
            results.into_iter().map(f64::from).collect()
        }
    };
    results.into_iter().step_by(2).collect()
}

fn dispatch<T: bytemuck::Pod>(source: &str, numbers: &[T]) -> Vec<T> {
    let device = GPU.device();
    let pipeline = compile(source);
    let storage = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(numbers),
        usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry {
            binding: 0,
            resource: storage.as_entire_binding(),
        }],
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(numbers.len().div_ceil(2 * WORKGROUP) as u32, 1, 1);
    drop(pass);
    read_back(encoder, &storage)
}

fn compile(source: &str) -> wgpu::ComputePipeline {
    let device = GPU.device();
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: Some("main"),
        compilation_options: Default::default(),
        cache: None,
    })
}

fn read_back<T: bytemuck::Pod>(mut encoder: wgpu::CommandEncoder, from: &wgpu::Buffer) -> Vec<T> {
    let staging = GPU.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: from.size(),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    encoder.copy_buffer_to_buffer(from, 0, &staging, 0, from.size());
    GPU.queue().submit([encoder.finish()]);
    let (sender, receiver) = std::sync::mpsc::channel();
    staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
        sender.send(mapped).unwrap();
    });
    let wait = wgpu::PollType::wait_indefinitely();
    GPU.device().poll(wait).unwrap();
    // Another test's thread may be the one that runs the callback.
    receiver.recv().unwrap().unwrap();
    let bytes = staging.get_mapped_range(..).unwrap();
    bytemuck::cast_slice(&bytes).to_vec()
}
