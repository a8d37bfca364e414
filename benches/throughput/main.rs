//! Both engines, a bare kernel for each, and `fcmaes-core`, side by side on Rastrigin at D = 32.
//!
//! `cargo bench --bench throughput` prints Markdown tables. Name sections after `--` to run only
//! those: `rates`, `converged`, `bursts`, `large`, `memory`, `target`, `composition`.

mod bare_gpu;
mod bare_native;
mod bursts;
mod composition;
mod contenders;
mod converged;
mod large;
mod memory;
mod rates;
mod target;

use adepbx::{DeviceInfo, Gpu};

fn main() {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    if let [_, device, precision, size] = &words[..]
        && words[0] == "peak"
    {
        return memory::print_peak(device, precision, size);
    }
    let gpu = Gpu::best().expect("an adapter");
    println!(
        "GPU engine: {} ({}). CPU: {}.",
        gpu.info().name,
        gpu.info().kind,
        DeviceInfo::native().name
    );
    let sections: [(&str, &dyn Fn()); 7] = [
        ("rates", &|| rates::print(&gpu)),
        ("converged", &converged::print),
        ("bursts", &|| bursts::print(&gpu)),
        ("large", &|| large::print(&gpu)),
        ("memory", &memory::print),
        ("target", &|| target::print(&gpu)),
        ("composition", &composition::print),
    ];
    for (_, section) in sections
        .iter()
        .filter(|(name, _)| words.is_empty() || words.iter().any(|word| word == name))
    {
        println!();
        section();
    }
}
