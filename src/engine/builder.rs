//! Prepares a problem for its device and precision, and builds its engines.
//! A workload is the populations and operators that an engine must allocate and compile for.

use std::sync::Arc;

use super::gpu::{self, DeviceInfo};
use super::{Demand, Device, Engine, SearchSpace, Workload, choose, cpu, memory};
use crate::problem::constraints::Constraints;
use crate::problem::{Objective, Precision, Problem};
use crate::support::error::Result;
use crate::wgsl::native::NativeSource;

pub(crate) struct EngineBuilder<'a> {
    problem: Problem<'a>,
    program: Option<gpu::Program>,
    /// WGSL for the native engine.
    source: Option<Arc<NativeSource>>,
    pub info: DeviceInfo,
    pub precision: Precision,
    pub constraints: Constraints,
    pub objectives: usize,
}

impl<'a> EngineBuilder<'a> {
    pub fn new(
        problem: &Problem<'a>,
        device: &Device,
        precision: Option<Precision>,
        load: impl Demand,
    ) -> Result<Self> {
        problem.check()?;
        let gpu = match choose(problem, device, precision, load)? {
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
        let source = program
            .is_none()
            .then(|| NativeSource::of(problem, precision));
        let source = source.flatten().transpose()?.map(Arc::new);
        let constraints = match (&problem.objective, &program, &source) {
            (Objective::AskTell(constraints), ..) => *constraints,
            (_, Some(program), _) => program.constraints,
            (.., Some(source)) => source.constraints,
            _ => problem.closures.shape(),
        };
        let objectives = (problem.objectives)
            .or(program.as_ref().map(|program| program.objectives))
            .or(source.as_ref().map(|source| source.objectives));
        Ok(Self {
            objectives: objectives.unwrap_or(0),
            problem: problem.clone(),
            program,
            source,
            info,
            precision,
            constraints: constraints.resolve(problem.equality_tolerance, precision)?,
        })
    }

    pub fn is_gpu(&self) -> bool {
        self.program.is_some()
    }

    /// Why `count` engines for this workload would not fit, or `None` if they fit. Allocates
    /// nothing.
    pub fn obstacle(
        &self,
        workload: &Workload,
        space: &SearchSpace,
        count: usize,
    ) -> Option<String> {
        if let Some(obstacle) = memory::address_obstacle(workload, space) {
            return Some(obstacle);
        }
        let host_bytes = match &self.program {
            None => cpu::memory(workload, space, &self.problem),
            Some(program) => match gpu::BufferLayout::new(program, workload, space) {
                Ok(layout) if program.shares_host_memory() => layout.bytes(),
                Ok(_) => 0,
                Err(obstacle) => return Some(obstacle),
            },
        };
        memory::obstacle(workload, space, host_bytes, count)
    }

    /// `count` engines that share one compiled shader.
    pub fn engines(
        &self,
        workload: &Workload,
        space: &SearchSpace,
        count: usize,
    ) -> Result<Vec<Box<dyn Engine + 'a>>> {
        let Some(program) = &self.program else {
            return Ok((0..count)
                .map(|_| cpu::engine(&self.problem, self.source.clone(), workload, space))
                .collect());
        };
        let kernel = gpu::Kernel::new(program, workload, space)?;
        let engine = |_| -> Result<Box<dyn Engine + 'a>> {
            let engine = gpu::GpuEngine::new(kernel.clone(), program, space)?;
            Ok(Box::new(engine))
        };
        (0..count).map(engine).collect()
    }
}
