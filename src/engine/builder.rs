//! Choosing the engine and the precision for a problem.

use super::gpu::{self, DeviceInfo, DeviceKind, Gpu};
use super::{Batch, Engine, Space, cpu, memory};
use crate::error::{Error, Result};
use crate::problem::{Objective, Precision, Problem};

/// Where a run executes. It parses from `auto`, `cpu`, `gpu` or an adapter's index.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU if it can run the problem, else the native engine, else (for WGSL) a
    /// software adapter.
    #[default]
    Auto,
    /// The native engine. It uses rayon's current thread pool.
    Cpu,
    /// The best adapter, software included; never the native engine.
    BestGpu,
    /// The adapter at this index in [`Gpu::list`].
    Adapter(usize),
    /// A device that is already open.
    Gpu(Gpu),
}

impl From<Gpu> for Device {
    fn from(gpu: Gpu) -> Self {
        Self::Gpu(gpu)
    }
}

impl From<&Gpu> for Device {
    fn from(gpu: &Gpu) -> Self {
        Self::Gpu(gpu.clone())
    }
}

impl std::str::FromStr for Device {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "gpu" => Ok(Self::BestGpu),
            _ => text.parse().map(Self::Adapter).map_err(|_| {
                let reason = format!("must be auto, cpu, gpu or an adapter's index; got {text:?}");
                Error::setting("device", reason)
            }),
        }
    }
}

impl Device {
    /// The device that `problem` would run on, opened: [`Device::Cpu`] or [`Device::Gpu`]. Opening
    /// once saves the set-up when many runs follow.
    pub(crate) fn resolve(&self, problem: &Problem, precision: Option<Precision>) -> Result<Self> {
        let native_only = problem.is_native_only();
        let chosen = match (self, &problem.objective) {
            (Self::Cpu, Objective::Wgsl(_)) => {
                return Err(Error::unsupported(
                    "the native engine cannot run WGSL: choose the auto or gpu device",
                ));
            }
            (Self::Auto, Objective::Wgsl(_)) => {
                let adapters = Gpu::list();
                Gpu::open(
                    adapters
                        .iter()
                        .position(|info| has(info, precision))
                        .unwrap_or(0),
                )?
            }
            (Self::Auto, Objective::Function(_)) if !native_only => {
                let suits =
                    |info: &DeviceInfo| info.kind == DeviceKind::Gpu && has(info, precision);
                match Gpu::list().iter().position(suits) {
                    Some(index) => Gpu::open(index)?,
                    None => return Ok(Self::Cpu),
                }
            }
            (Self::Auto | Self::Cpu, _) => return Ok(Self::Cpu),
            _ if native_only => {
                return Err(Error::unsupported(
                    "a Rust closure cannot run on a GPU: choose the auto or cpu device, or write \
                     it in WGSL",
                ));
            }
            (Self::BestGpu, _) => Gpu::best()?,
            (Self::Adapter(index), _) => Gpu::open(*index)?,
            (Self::Gpu(gpu), _) => gpu.clone(),
        };
        if !has(chosen.info(), precision) {
            return Err(Error::unsupported(format!(
                "{} ({}) has no f64: choose f32, the cpu device, or a Vulkan device with \
                 SHADER_F64 and SHADER_INT64 enabled",
                chosen.info().name,
                chosen.info().backend
            )));
        }
        Ok(Self::Gpu(chosen))
    }
}

fn has(info: &DeviceInfo, precision: Option<Precision>) -> bool {
    info.f64 || precision != Some(Precision::F64)
}

/// A problem made ready for one engine and precision.
pub(crate) struct EngineBuilder<'a> {
    problem: Problem<'a>,
    program: Option<gpu::Program>,
    pub info: DeviceInfo,
    pub precision: Precision,
    pub constrained: bool,
}

impl<'a> EngineBuilder<'a> {
    pub fn new(
        problem: &Problem<'a>,
        device: &Device,
        precision: Option<Precision>,
    ) -> Result<Self> {
        problem.check()?;
        let gpu = match device.resolve(problem, precision)? {
            Device::Gpu(gpu) => Some(gpu),
            _ => None,
        };
        let info = gpu
            .as_ref()
            .map_or_else(DeviceInfo::native, |gpu| gpu.info().clone());
        let wants_f64 = match problem.objective {
            Objective::Function(_) | Objective::Wgsl(_) => problem.prefers_f64,
            _ => gpu.is_none(),
        };
        let precision = precision.unwrap_or(match wants_f64 && info.f64 {
            true => Precision::F64,
            false => Precision::F32,
        });
        let program = gpu
            .map(|gpu| gpu::Program::new(gpu, problem, precision))
            .transpose()?;
        let constrained = problem.violation.is_some()
            || matches!(problem.objective, Objective::AskTell { constrained: true })
            || program.as_ref().is_some_and(gpu::Program::has_violation);
        Ok(Self {
            problem: problem.clone(),
            program,
            info,
            precision,
            constrained,
        })
    }

    pub fn is_gpu(&self) -> bool {
        self.program.is_some()
    }

    /// Why `count` engines for this batch would not fit, if they would not. Allocates nothing.
    pub fn obstacle(&self, batch: &Batch, space: &Space, count: usize) -> Option<String> {
        let host_bytes = match &self.program {
            None => cpu::memory(batch, space, &self.problem),
            Some(program) => match gpu::Layout::new(program, batch, space) {
                Ok(layout) if self.info.kind == DeviceKind::Software => layout.bytes(),
                Ok(_) => 0,
                Err(obstacle) => return Some(obstacle),
            },
        };
        memory::obstacle(batch, space, host_bytes, count)
    }

    /// `count` engines that share one compiled shader.
    pub fn engines(
        &self,
        batch: &Batch,
        space: &Space,
        count: usize,
    ) -> Result<Vec<Box<dyn Engine + 'a>>> {
        let Some(program) = &self.program else {
            return Ok((0..count)
                .map(|_| cpu::engine(&self.problem, batch, space))
                .collect());
        };
        let kernel = gpu::Kernel::new(program, batch, space)?;
        let engine = |_| -> Result<Box<dyn Engine + 'a>> {
            let engine = gpu::GpuEngine::new(kernel.clone(), program, space)?;
            Ok(Box::new(engine))
        };
        (0..count).map(engine).collect()
    }
}
