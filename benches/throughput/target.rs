//! The time to a target error.

use adepbx::suite::Classic;
use adepbx::{Algorithm, Device, Gpu, Optimizer, Precision};

use crate::contenders::{RUNS, built_in, fcmaes, median, rastrigin, sphere};

pub fn print(gpu: &Gpu) {
    const ERROR: f64 = 1e-6;
    const BUDGET: u64 = 3_000_000;
    let summary = |run: &dyn Fn(u64) -> (f64, f64)| {
        let (errors, seconds): (Vec<_>, Vec<_>) = (0..RUNS).map(run).unzip();
        match (median(errors), median(seconds)) {
            (error, seconds) if error <= ERROR => format!("{:.1} ms", 1e3 * seconds),
            (error, seconds) => format!("stops at {error:.1} after {:.0} ms", 1e3 * seconds),
        }
    };
    println!(
        "| time to an error of 1e-6, within 3e6 evaluations | sphere | Rastrigin |\n| --- | ---: | ---: |"
    );
    for (name, device) in [
        ("native engine, f64", Device::Cpu),
        ("GPU engine, f32", Device::Gpu(gpu.clone())),
    ] {
        for algorithm in ["adepbx", "jade"] {
            let cells = [Classic::Sphere, Classic::Rastrigin].map(|classic| {
                summary(&|seed| {
                    let precision = if matches!(device, Device::Cpu) {
                        Precision::F64
                    } else {
                        Precision::F32
                    };
                    let optimizer = Optimizer::new(built_in(classic))
                        .device(device.clone())
                        .precision(precision)
                        .seed(seed);
                    let optimizer =
                        optimizer.algorithm(algorithm.parse::<Algorithm>().expect("an algorithm"));
                    let outcome = optimizer
                        .target(ERROR)
                        .max_evaluations(BUDGET)
                        .stop_on_stagnation(1000)
                        .minimize()
                        .expect("a run");
                    (outcome.value(), outcome.cost().elapsed.as_secs_f64())
                })
            });
            println!("| {name}, `{algorithm}`, N = 100 | {} |", cells.join(" | "));
        }
    }
    for size in [31, 100] {
        let cells = [sphere, rastrigin].map(|objective| {
            summary(&|seed| {
                let (result, seconds) = fcmaes(objective, size, BUDGET, ERROR, seed);
                (result.y, seconds)
            })
        });
        println!("| `fcmaes-core`, N = {size} | {} |", cells.join(" | "));
    }
}
