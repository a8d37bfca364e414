//! Draws the landscape, and the population from where the optimizer keeps it.

use adepbx::{PointBuffers, wgpu};

const SOURCE: &str = concat!(include_str!("landscape.wgsl"), include_str!("draw.wgsl"));
const REAL_BYTES: u64 = 4;

/// Two variables are padded to four, and without constraints the values lie side by side.
const POINTS: [Option<wgpu::VertexBufferLayout>; 2] = [
    Some(wgpu::VertexBufferLayout {
        array_stride: 4 * REAL_BYTES,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x2],
    }),
    Some(wgpu::VertexBufferLayout {
        array_stride: REAL_BYTES,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![1 => Float32],
    }),
];

pub struct Painter {
    ground: wgpu::RenderPipeline,
    dots: wgpu::RenderPipeline,
    landscape: wgpu::BindGroup,
}

impl Painter {
    pub fn new(
        device: &wgpu::Device,
        format: wgpu::TextureFormat,
        layout: &wgpu::BindGroupLayout,
        landscape: wgpu::BindGroup,
    ) -> Self {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(SOURCE.into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[None, Some(layout)],
            ..Default::default()
        });
        let pipeline = |vertex, fragment, buffers| {
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(vertex),
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(format.into())],
                }),
                primitive: wgpu::PrimitiveState {
                    topology: wgpu::PrimitiveTopology::TriangleStrip,
                    ..Default::default()
                },
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        };
        Self {
            ground: pipeline("ground_corner", "ground_colour", &[]),
            dots: pipeline("dot_corner", "dot_colour", &POINTS),
            landscape,
        }
    }

    pub fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        view: &wgpu::TextureView,
        population: &[PointBuffers],
    ) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            ..Default::default()
        });
        pass.set_bind_group(1, &self.landscape, &[]);
        pass.set_pipeline(&self.ground);
        pass.draw(0..4, 0..1);
        pass.set_pipeline(&self.dots);
        for points in population {
            pass.set_vertex_buffer(0, points.position_slice());
            pass.set_vertex_buffer(1, points.value_slice());
            pass.draw(0..4, 0..points.count);
        }
    }
}
