//! The compiled shader.
//! A burst is several generations in one GPU submission.

use std::sync::Arc;

use wgpu::BufferBindingType::{self, Storage, Uniform};

use super::assembly::assemble;
use super::layout::BufferLayout;
use super::wire::FIXED_BINDINGS;
use super::{Gpu, Program};
use crate::engine::{SearchSpace, Workload};
use crate::support::error::{Error, Result};

const READ: BufferBindingType = Storage { read_only: true };
const WRITTEN: BufferBindingType = Storage { read_only: false };

/// The pipelines for one problem and one set of populations and operators. Clones share them.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub(super) gpu: Gpu,
    pub(super) layout: Arc<BufferLayout>,
    pub(super) generation: wgpu::ComputePipeline,
    /// The first half of ask and tell.
    pub(super) propose: Option<wgpu::ComputePipeline>,
}

impl Kernel {
    pub fn new(program: &Program, workload: &Workload, space: &SearchSpace) -> Result<Self> {
        let layout = BufferLayout::new(program, workload, space).map_err(Error::unsupported)?;
        let source = assemble(program, &layout, space);
        let device = program.gpu.device();
        let (generation, propose) = program.gpu.make("the shader", || {
            let constants = if layout.uniform_data.is_some() {
                Uniform
            } else {
                READ
            };
            let written =
                std::iter::repeat_n(WRITTEN, FIXED_BINDINGS as usize - 2 + layout.shards());
            let overflow = layout.overflow().map(|_| Uniform);
            let types = [READ, constants].into_iter().chain(written).chain(overflow);
            let own = buffer_layout(device, types);
            let second = match &program.bind_group {
                Some((layout, _)) => Some(layout.clone()),
                None => program
                    .external
                    .then(|| buffer_layout(device, [WRITTEN; 2])),
            };
            let groups: Vec<_> = [&own].into_iter().chain(&second).map(Some).collect();
            let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: Some("adepbx"),
                bind_group_layouts: &groups,
                immediate_size: 0,
            });
            let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some("adepbx"),
                source: wgpu::ShaderSource::Wgsl(source.into()),
            });
            let pipeline = |entry_point| {
                device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some("adepbx"),
                    layout: Some(&pipeline_layout),
                    module: &module,
                    entry_point: Some(entry_point),
                    // Zeroing runs on one invocation, and the shader initialises what it reads.
                    compilation_options: wgpu::PipelineCompilationOptions {
                        zero_initialize_workgroup_memory: false,
                        ..Default::default()
                    },
                    cache: None,
                })
            };
            let generation = pipeline("generation");
            (generation, program.external.then(|| pipeline("propose")))
        })?;
        Ok(Self {
            gpu: program.gpu.clone(),
            layout: Arc::new(layout),
            generation,
            propose,
        })
    }
}

fn buffer_layout(
    device: &wgpu::Device,
    types: impl IntoIterator<Item = BufferBindingType>,
) -> wgpu::BindGroupLayout {
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty,
            // The control buffer, of which each generation of a burst has a part.
            has_dynamic_offset: (binding, ty) == (0, READ),
            min_binding_size: None,
        },
        count: None,
    };
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("adepbx"),
        entries: &(0..).zip(types).map(entry).collect::<Vec<_>>(),
    })
}
