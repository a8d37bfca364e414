//! Runs `bare.wgsl`.

use std::time::Instant;

use adepbx::Gpu;
use adepbx::wgpu::{self, BufferUsages, util::DeviceExt};

use crate::contenders::{first_population, generation_key};

/// Evaluations a second. The generations are queued back to back, with one wait at the end.
pub fn rate(gpu: &Gpu, size: usize, generations: u64) -> f64 {
    let (device, queue) = (gpu.device(), gpu.queue());
    let buffer = |contents: &[f32], usage| {
        let contents = bytemuck::cast_slice(contents);
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    };
    let start: Vec<_> = first_population(size).map(|gene| gene as f32).collect();
    let rows = [(); 2].map(|()| buffer(&start, BufferUsages::STORAGE));
    let values = buffer(&vec![f32::MAX; size], BufferUsages::STORAGE);
    let key = buffer(&[0.0; 4], BufferUsages::UNIFORM | BufferUsages::COPY_DST);
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::include_wgsl!("bare.wgsl")),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let groups = [0, 1].map(|old| {
        let buffers = (0..).zip([&rows[old], &rows[1 - old], &values, &key]);
        let entries = buffers.map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        });
        let (layout, entries) = (
            &pipeline.get_bind_group_layout(0),
            &entries.collect::<Vec<_>>(),
        );
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries,
        })
    });
    let run = |generations: std::ops::Range<u64>| {
        for generation in generations {
            queue.write_buffer(&key, 0, &generation_key(generation).to_le_bytes());
            let mut encoder = device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &groups[generation as usize % 2], &[]);
            pass.dispatch_workgroups(size.div_ceil(256) as u32, 1, 1);
            drop(pass);
            queue.submit([encoder.finish()]);
        }
        device
            .poll(wgpu::PollType::wait_indefinitely())
            .expect("a working device");
    };
    run(0..1);
    let started = Instant::now();
    run(1..generations + 1);
    (size as u64 * generations) as f64 / started.elapsed().as_secs_f64()
}
