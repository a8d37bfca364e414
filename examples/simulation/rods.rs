//! The app's side: a simulation of many passes, which knows nothing of how trials are chosen.

use adepbx::{PointBuffers, wgpu};

/// As in `rod.wgsl`.
const CELLS: u64 = 32;
/// Even, so that the last step writes the first buffer.
const STEPS: usize = 24;

pub struct Rods {
    diffuse: wgpu::ComputePipeline,
    score: wgpu::ComputePipeline,
    first_buffer: wgpu::Buffer,
    /// From the first buffer of temperatures to the second, and back.
    groups: [wgpu::BindGroup; 2],
}

impl Rods {
    /// For as many trials at a time as these buffers hold.
    pub fn new(device: &wgpu::Device, trials: &PointBuffers) -> Self {
        let most = trials.count as usize;
        let layout = storage_layout(device);
        let [first, second] = ["first", "second"].map(|label| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some(label),
                size: most as u64 * CELLS * 4,
                usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        let groups = [(&first, &second), (&second, &first)].map(|(before, after)| {
            let buffers = [&trials.positions, &trials.values, before, after];
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &layout,
                entries: &[0, 1, 2, 3].map(|binding| wgpu::BindGroupEntry {
                    binding,
                    resource: buffers[binding as usize].as_entire_binding(),
                }),
            })
        });
        let [diffuse, score] = pipelines(device, &layout);
        Self {
            diffuse,
            score,
            first_buffer: first,
            groups,
        }
    }

    /// Heats `count` cold rods, and writes how far each ends from the wanted temperatures.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, count: u32) {
        encoder.clear_buffer(&self.first_buffer, 0, None);
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.diffuse);
        for step in 0..STEPS {
            pass.set_bind_group(0, &self.groups[step % 2], &[]);
            pass.dispatch_workgroups(1, count, 1);
        }
        pass.set_pipeline(&self.score);
        pass.set_bind_group(0, &self.groups[0], &[]);
        pass.dispatch_workgroups(1, count, 1);
    }
}

fn storage_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entries = [0, 1, 2, 3].map(|binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage {
                read_only: binding % 2 == 0,
            },
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

fn pipelines(device: &wgpu::Device, layout: &wgpu::BindGroupLayout) -> [wgpu::ComputePipeline; 2] {
    let module = device.create_shader_module(wgpu::include_wgsl!("rod.wgsl"));
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(layout)],
        ..Default::default()
    });
    ["diffuse", "score"].map(|entry_point| {
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry_point),
            layout: Some(&layout),
            module: &module,
            entry_point: Some(entry_point),
            compilation_options: Default::default(),
            cache: None,
        })
    })
}
