//! What the optimizer promises, checked through its public interface.

mod auto;
mod batches;
mod budgets;
mod bursts;
mod checkpoints;
mod closures;
mod cma;
mod constraints;
mod fronts;
mod hard_cases;
mod islands;
mod minima;
mod minima_hard;
mod noise;
mod properties;
mod refusals;
mod scale;
mod scales;
mod signatures;
mod sources;
mod tracking;

use std::sync::OnceLock;
use std::time::Duration;

use adepbx::{Algorithm, Bounds, Device, Gpu, Optimizer, Precision, Problem};

fn gpu() -> Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| Gpu::best().expect("these tests need an adapter"))
        .clone()
}

/// For tests that count round trips. By default a slow submission shortens the next burst.
fn untimed_gpu() -> Gpu {
    gpu().with_submission_limit(Some(Duration::MAX))
}

/// The adapter, opened again with limits of the test's choosing.
fn gpu_with(limits: adepbx::wgpu::Limits) -> Gpu {
    use adepbx::wgpu;
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor {
        required_limits: limits,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    Gpu::from_device(device, queue)
}

fn devices() -> [Device; 2] {
    [gpu().into(), Device::Cpu]
}

/// One algorithm on one engine.
struct Setup {
    algorithm: Algorithm,
    device: Device,
}

/// An expression in `x`, as WGSL and as Rust.
type Twin = (&'static str, fn(&[f64]) -> f64);

const BOWL: Twin = ("(x[0] - 0.3) * (x[0] - 0.3) + x[1] * x[1]", |x| {
    (x[0] - 0.3).powi(2) + x[1] * x[1]
});

impl Setup {
    fn problem(
        &self,
        objective: Twin,
        violation: Option<Twin>,
        bounds: Bounds,
    ) -> Problem<'static> {
        if matches!(self.device, Device::Cpu) {
            let problem = Problem::from_fn(objective.1, bounds);
            return violation
                .into_iter()
                .fold(problem, |problem, twin| problem.with_violation(twin.1));
        }
        let functions = [("objective", Some(objective)), ("violation", violation)];
        let source = functions.map(|(name, twin)| {
            twin.map(|twin| format!("fn {name}(x: Point) -> Real {{ return {}; }}\n", twin.0))
        });
        Problem::wgsl(source.into_iter().flatten().collect::<String>(), bounds)
    }

    /// f32, since every device has it.
    fn on<'a>(&self, problem: Problem<'a>) -> Optimizer<'a> {
        let optimizer = Optimizer::new(problem)
            .algorithm(self.algorithm.clone())
            .device(self.device.clone());
        optimizer
            .precision(Precision::F32)
            .seed(1)
            .max_evaluations(20_000)
    }

    fn optimizer(&self, objective: Twin, bounds: Bounds) -> Optimizer<'static> {
        self.on(self.problem(objective, None, bounds))
    }

    fn takes_a_population(&self) -> bool {
        self.algorithm.name() != "auto"
    }
}

/// The contract: `check` holds for every algorithm on both engines.
fn everywhere(check: impl Fn(&Setup)) {
    for device in devices() {
        for algorithm in Algorithm::all() {
            // Shown only if the test fails, where the last line names the culprit.
            println!(
                "{algorithm} on {}",
                if matches!(device, Device::Cpu) {
                    "cpu"
                } else {
                    "gpu"
                }
            );
            check(&Setup {
                algorithm,
                device: device.clone(),
            });
        }
    }
}

fn square(range: std::ops::RangeInclusive<f64>) -> Bounds {
    Bounds::uniform(2, range).unwrap()
}
