//! f32 against f64 over a run long enough to converge, where tiny numbers can slow a processor.

use adepbx::suite::Classic;
use adepbx::{Device, Precision};

use crate::contenders::{RUNS, built_in, median, ours, rate};

pub fn print() {
    let ratios = (0..2 * RUNS + 1).map(|seed| {
        let [single, double] = [Precision::F32, Precision::F64].map(|precision| {
            let problem = built_in(Classic::Rastrigin);
            rate(&ours(problem, &Device::Cpu, precision, 4096, 1500, seed))
        });
        single / double
    });
    println!(
        "Over 1 500 generations at N = 4 096, native f32 makes {:.2} times the evaluations a second of f64.",
        median(ratios.collect())
    );
}
