//! Memory for each individual, with a process for each run so that its peak is its own.

use adepbx::Precision;
use adepbx::suite::Classic;

use crate::contenders::{DIM, built_in, ours};

/// Makes one run and prints the process's peak resident bytes. Only Linux tells.
pub fn print_peak(device: &str, precision: &str, size: &str) {
    let (device, precision) = (
        device.parse().expect("a device"),
        precision.parse().expect("a precision"),
    );
    let outcome = ours(
        built_in(Classic::Rastrigin),
        &device,
        precision,
        size.parse().expect("a size"),
        6,
        1,
    );
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim_end_matches("kB")
            .trim()
            .parse::<f64>()
            .ok()
    });
    println!(
        "{} {}",
        outcome.cost().memory,
        1024.0 * peak.unwrap_or(f64::NAN)
    );
}

pub fn print() {
    println!(
        "| growth from N = 2^16 to 2^20, over N·D·sizeof(Real) | engine's buffers | peak resident memory |\n| --- | ---: | ---: |"
    );
    for (name, device, precision) in [
        ("native engine", "cpu", Precision::F32),
        ("native engine", "cpu", Precision::F64),
        ("GPU engine", "gpu", Precision::F32),
    ] {
        let [small, big] = [1 << 16, 1 << 20].map(|size: usize| {
            let mut child =
                std::process::Command::new(std::env::current_exe().expect("this program"));
            let output = child
                .args(["peak", device, &precision.to_string(), &size.to_string()])
                .output()
                .expect("a child");
            let figures = String::from_utf8_lossy(&output.stdout).into_owned();
            figures
                .split_whitespace()
                .map(|figure| figure.parse().expect("a number"))
                .collect::<Vec<f64>>()
        });
        let positions = (((1 << 20) - (1 << 16)) * DIM * precision.bytes()) as f64;
        println!(
            "| {name}, {precision} | {:.2} | {:.2} |",
            (big[0] - small[0]) / positions,
            (big[1] - small[1]) / positions
        );
    }
}
