//! The compiled shader.

use super::assembly::assemble;
use super::layout::{FIXED_BINDINGS, Layout};
use super::{Gpu, Program};
use crate::engine::{Batch, Space};
use crate::error::{Error, Result};

/// The pipelines for one problem and one shape of batch. Clones share them.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub(super) gpu: Gpu,
    pub(super) layout: Layout,
    pub(super) generation: wgpu::ComputePipeline,
    /// The first half of ask and tell.
    pub(super) propose: Option<wgpu::ComputePipeline>,
    /// The individuals in a workgroup.
    pub(super) members: u32,
}

impl Kernel {
    pub fn new(program: &Program, batch: &Batch, space: &Space) -> Result<Self> {
        let layout = Layout::new(program, batch, space).map_err(Error::unsupported)?;
        let source = assemble(program, &layout, space);
        let device = program.gpu.device();
        let compiled = program.gpu.guarded(|| {
            let own = storage_layout(device, FIXED_BINDINGS + layout.shards() as u32, 2);
            let second = match &program.bind_group {
                Some((layout, _)) => Some(layout.clone()),
                None => program.external.then(|| storage_layout(device, 2, 0)),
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
                    compilation_options: Default::default(),
                    cache: None,
                })
            };
            (
                pipeline("generation"),
                program.external.then(|| pipeline("propose")),
            )
        });
        let (generation, propose) =
            compiled.map_err(|error| refused(&program.gpu, "the shader", &error))?;
        Ok(Self {
            gpu: program.gpu.clone(),
            layout,
            generation,
            propose,
            members: (program.workgroup(batch) / program.team) as u32,
        })
    }
}

pub(super) fn refused(gpu: &Gpu, what: &str, error: &wgpu::Error) -> Error {
    let advice = match error {
        wgpu::Error::OutOfMemory { .. } => "; use a smaller population or fewer runs",
        _ => "",
    };
    Error::unsupported(format!(
        "{} refused {what}: {}{advice}",
        gpu.info().name,
        error.to_string().trim()
    ))
}

/// A layout of `count` storage buffers, of which the first `read_only` are not written.
fn storage_layout(device: &wgpu::Device, count: u32, read_only: u32) -> wgpu::BindGroupLayout {
    let entry = |binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage {
                read_only: binding < read_only,
            },
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    };
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("adepbx"),
        entries: &(0..count).map(entry).collect::<Vec<_>>(),
    })
}
