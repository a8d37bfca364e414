//! Choosing the device for a problem.

use super::gpu::{DeviceInfo, DeviceKind, Gpu};
use crate::problem::constraints::Constraints;
use crate::problem::{Objective, Precision, Problem};
use crate::support::error::{Error, Result};
use crate::wgsl::native::NativeSource;

/// What making a trial costs for each variable, in the operations of an evaluation.
const VARIATION_OPERATIONS: u64 = 20;

/// The operations that eight cores complete during a GPU's shortest generation: about 40 µs within
/// a burst, and 250 µs with a round trip. These are estimates, not measurements.
const LEAST_WORK_IN_BURSTS: u64 = 1 << 21;
const LEAST_WORK: u64 = 1 << 24;

/// Most GPUs are much slower in f64, and need this many times more work to beat the CPU.
const F64_HANDICAP: u64 = 4;

/// What an evaluation gives. For WGSL this is known only once the source is compiled.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outputs {
    /// The number of objectives if there are several, and otherwise 0.
    pub objectives: usize,
    pub constraints: Constraints,
}

/// The load that a caller would put on a GPU. A run's depends on what an evaluation gives.
pub(crate) trait Demand {
    /// `None` if the work will be refused.
    fn load(&self, outputs: Outputs) -> Option<Load>;
}

impl Demand for Load {
    fn load(&self, _: Outputs) -> Option<Load> {
        Some(*self)
    }
}

impl<F: Fn(Outputs) -> Option<Load>> Demand for F {
    fn load(&self, outputs: Outputs) -> Option<Load> {
        self(outputs)
    }
}

/// How much one generation asks of a device.
#[derive(Clone, Copy)]
pub(crate) struct Load {
    /// The total over all populations of all runs.
    pub individuals: usize,
    /// Whether a GPU would make generations without waiting for the host.
    pub bursts: bool,
}

impl Load {
    /// Whether a GPU is expected to beat the native engine, if an evaluation takes `operations`.
    fn suits_a_gpu(self, operations: u64, dim: usize, precision: Option<Precision>) -> bool {
        let each = operations.saturating_add(VARIATION_OPERATIONS * dim as u64);
        let least = if self.bursts {
            LEAST_WORK_IN_BURSTS
        } else {
            LEAST_WORK
        };
        let handicap = if precision == Some(Precision::F64) {
            F64_HANDICAP
        } else {
            1
        };
        each.saturating_mul(self.individuals as u64) >= least * handicap
    }
}

/// Where a run executes. It parses from `auto`, `cpu`, `gpu` or an adapter's index.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU if it can run the objective in the precision, and a generation has enough
    /// work for it. Otherwise the native engine. In a browser only
    /// [`session_async`](crate::Optimizer::session_async) can find a GPU.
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

/// The device that `problem` would run on, opened: [`Device::Cpu`] or [`Device::Gpu`]. Opening once
/// saves the set-up when many runs follow.
pub(crate) fn choose(
    problem: &Problem,
    device: &Device,
    precision: Option<Precision>,
    load: impl Demand,
) -> Result<Device> {
    let chosen = match device {
        Device::Auto => {
            match automatic(problem, precision, load).and_then(|need| need.find(&Gpu::list())) {
                Some(index) => Gpu::open(index)?,
                None => return Ok(Device::Cpu),
            }
        }
        Device::Cpu => return Ok(Device::Cpu),
        _ if problem.is_native_only() => {
            return Err(Error::unsupported(
                "a Rust closure cannot run on a GPU: choose the auto or cpu device, or write it in WGSL",
            ));
        }
        Device::BestGpu => Gpu::best()?,
        Device::Adapter(index) => Gpu::open(*index)?,
        Device::Gpu(gpu) => gpu.clone(),
    };
    if !supports(chosen.info(), precision) {
        return Err(Error::unsupported(format!(
            "{} ({}) has no f64: choose f32 if the precision can be set, the cpu device, or a \
                 Vulkan device with SHADER_F64 and SHADER_INT64 enabled",
            chosen.info().name,
            chosen.info().backend
        )));
    }
    Ok(Device::Gpu(chosen))
}

/// Opens the adapter that [`choose`] would, so that it need not block.
pub(crate) async fn open_ahead(
    problem: &Problem<'_>,
    device: &Device,
    precision: Option<Precision>,
    load: impl Demand,
) -> Result<Device> {
    let index = match device {
        _ if problem.is_native_only() => None,
        Device::Auto => match automatic(problem, precision, load) {
            Some(need) => need.find(&Gpu::list_async().await),
            None => None,
        },
        Device::BestGpu => Some(0),
        Device::Adapter(index) => Some(*index),
        Device::Cpu | Device::Gpu(_) => None,
    };
    Ok(match index {
        Some(index) => Gpu::open_async(index).await?.into(),
        None => device.clone(),
    })
}

/// What [`Device::Auto`] asks of an adapter.
struct Requirement {
    hardware: bool,
    precision: Option<Precision>,
}

impl Requirement {
    fn find(&self, adapters: &[DeviceInfo]) -> Option<usize> {
        adapters.iter().position(|info| {
            (info.kind == DeviceKind::Gpu || !self.hardware) && supports(info, self.precision)
        })
    }
}

/// `None` if the native engine is better than any adapter.
fn automatic(
    problem: &Problem,
    precision: Option<Precision>,
    load: impl Demand,
) -> Option<Requirement> {
    let precision = precision.or(problem.prefers_f64.then_some(Precision::F64));
    let need = |hardware| Requirement {
        hardware,
        precision,
    };
    let (operations, outputs) = match &problem.objective {
        _ if problem.is_native_only() => return None,
        Objective::Function(function) => (function.operations(), Outputs::default()),
        _ => match NativeSource::of(problem, precision.unwrap_or(Precision::F32))? {
            Ok(source) => {
                let (objectives, constraints) = (source.objectives, source.constraints);
                (
                    source.operations(problem.table.as_ref()),
                    Outputs {
                        objectives,
                        constraints,
                    },
                )
            }
            // Any adapter may run what the interpreter cannot, and otherwise gives the same error.
            Err(_) => return Some(need(false)),
        },
    };
    load.load(outputs)?
        .suits_a_gpu(operations, problem.bounds.dim(), precision)
        .then(|| need(true))
}

fn supports(info: &DeviceInfo, precision: Option<Precision>) -> bool {
    info.f64 || precision != Some(Precision::F64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::{Classic, Data, Suite};

    fn suits(problem: &Problem, individuals: usize, bursts: bool, precision: Precision) -> bool {
        let Objective::Function(function) = &problem.objective else {
            unreachable!()
        };
        Load {
            individuals,
            bursts,
        }
        .suits_a_gpu(function.operations(), problem.bounds.dim(), Some(precision))
    }

    #[test]
    fn a_gpu_gets_only_generations_with_enough_work() {
        let rastrigin = Classic::Rastrigin.problem(32).unwrap();
        let sizes = [100, 4096, 65_536];
        assert_eq!(
            sizes.map(|size| suits(&rastrigin, size, true, Precision::F32)),
            [false, true, true]
        );
        assert_eq!(
            sizes.map(|size| suits(&rastrigin, size, false, Precision::F32)),
            [false, false, true]
        );
        assert_eq!(
            sizes.map(|size| suits(&rastrigin, size, true, Precision::F64)),
            [false, false, true]
        );
        let composition = Suite::Cec2005.problem(21, 30, &Data::Instance(1)).unwrap();
        assert!(suits(&composition, 100, true, Precision::F32));
    }
}
