//! Where a large population's time goes, and what it moves.

use adepbx::suite::Classic;
use adepbx::{Device, Gpu, Precision};

use crate::contenders::{built_in, ours};

pub fn print(gpu: &Gpu) {
    println!(
        "| f32, 100 generations | N | ns in all | on the host | on the device | bytes moved |\n| --- | ---: | ---: | ---: | ---: | ---: |"
    );
    for (name, device) in [
        ("native engine", Device::Cpu),
        ("GPU engine", Device::Gpu(gpu.clone())),
    ] {
        for size in [1 << 16, 1 << 20] {
            let outcome = ours(
                built_in(Classic::Rastrigin),
                &device,
                Precision::F32,
                size,
                100,
                1,
            );
            let (cost, count) = (outcome.cost(), outcome.evaluations() as f64);
            let times = [cost.elapsed, cost.host_time, cost.device_time]
                .map(|time| format!("{:.2}", time.as_secs_f64() * 1e9 / count));
            println!(
                "| {name} | 2^{} | {} | {:.2} |",
                size.ilog2(),
                times.join(" | "),
                cost.bytes_moved as f64 / count
            );
        }
    }
}
