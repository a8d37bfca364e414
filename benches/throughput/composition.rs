//! The native engine's time for one evaluation of a CEC 2005 composition.

use adepbx::suite::{Data, Suite};
use adepbx::{Device, Precision};

use crate::contenders::{RUNS, median, ours, rate};

pub fn print() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread");
    let functions = [15, 16, 18, 21, 22, 24];
    let times = functions.map(|function| {
        let problem = Suite::Cec2005
            .problem(function, 30, &Data::Instance(1))
            .expect("an instance");
        let each = |seed| {
            pool.install(|| {
                1e6 / rate(&ours(
                    problem.clone(),
                    &Device::Cpu,
                    Precision::F64,
                    100,
                    300,
                    seed,
                ))
            })
        };
        format!("{:.2}", median((0..RUNS).map(each).collect()))
    });
    println!(
        "| CEC 2005, D = 30, f64, one thread | F{} |",
        functions.map(|function| function.to_string()).join(" | F")
    );
    println!(
        "| --- |{}\n| µs an evaluation, variation included | {} |",
        " ---: |".repeat(functions.len()),
        times.join(" | ")
    );
}
