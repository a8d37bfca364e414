//! Both engines, a bare kernel for each, and `fcmaes-core`, side by side on Rastrigin at D = 32.
//!
//! `cargo bench --bench throughput` prints Markdown tables. Name sections after `--` to run only
//! those: `rates`, `large`, `memory`, `target`, `composition`.

mod bare_gpu;
mod bare_native;

use std::f64::consts::TAU;
use std::time::Instant;

use adepbx::suite::{Classic, Data, Suite};
use adepbx::{Algorithm, Bounds, Device, DeviceInfo, Gpu, Optimizer, Outcome, Precision, Problem};
use fcmaes_core::{De, DeParams, DeResult, Fitness};
use rand::{RngExt, SeedableRng};

const DIM: usize = 32;
const EDGE: f64 = 5.12;

/// Each figure is the median of so many rounds, and every round runs every contender.
const ROUNDS: u64 = 5;

/// Evaluations a second, given the population, the generations and a seed.
type Contender<'a> = &'a dyn Fn(usize, u64, u64) -> f64;

fn rastrigin(x: &[f64]) -> f64 {
    x.iter()
        .map(|x| x * x + 10.0 - 10.0 * (TAU * x).cos())
        .sum()
}

fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

fn first_population(size: usize) -> impl Iterator<Item = f64> {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    (0..size * DIM).map(move |_| generator.random_range(-EDGE..EDGE))
}

fn key(generation: u64) -> u32 {
    rand_pcg::Pcg32::seed_from_u64(generation).random()
}

fn bounds() -> Bounds {
    Bounds::uniform(DIM, -EDGE..=EDGE).expect("valid bounds")
}

fn built_in(classic: Classic) -> Problem<'static> {
    classic
        .problem(DIM)
        .and_then(|problem| problem.with_bounds(bounds()))
        .expect("a valid problem")
}

fn ours(
    problem: Problem,
    device: &Device,
    precision: Precision,
    size: usize,
    generations: u64,
    seed: u64,
) -> Outcome {
    let optimizer = Optimizer::new(problem)
        .device(device.clone())
        .precision(precision)
        .population(size);
    optimizer
        .max_generations(generations)
        .seed(seed)
        .minimize()
        .expect("a run")
}

fn rate(outcome: &Outcome) -> f64 {
    outcome.evaluations() as f64 / outcome.cost().elapsed.as_secs_f64()
}

/// The result and the seconds.
fn fcmaes(
    objective: fn(&[f64]) -> f64,
    size: usize,
    evaluations: u64,
    target: f64,
    seed: u64,
) -> (DeResult, f64) {
    let fitness = Fitness::bounded(DIM, 1, &[-EDGE; DIM], &[EDGE; DIM]);
    let settings = DeParams {
        popsize: size as i32,
        max_evaluations: evaluations,
        stop_fitness: target,
        seed,
        ..Default::default()
    };
    let mut optimizer = De::new(fitness, &[], &[], None, &settings);
    let started = Instant::now();
    (
        optimizer.optimize(&objective),
        started.elapsed().as_secs_f64(),
    )
}

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

fn rates(gpu: &Gpu) {
    use Precision::{F32, F64};
    let (shader, native) = (&Device::Gpu(gpu.clone()), &Device::Cpu);
    let engine = |device, precision| {
        move |size, generations, seed| {
            rate(&ours(
                built_in(Classic::Rastrigin),
                device,
                precision,
                size,
                generations,
                seed,
            ))
        }
    };
    let contenders: [(&str, Contender); 8] = [
        ("native engine, f32", &engine(native, F32)),
        ("bare native loop, f32", &|size, generations, _| {
            bare_native::rate_f32(size, generations)
        }),
        ("native engine, f64", &engine(native, F64)),
        ("bare native loop, f64", &|size, generations, _| {
            bare_native::rate_f64(size, generations)
        }),
        (
            "native engine, f64, scalar closure",
            &|size, generations, seed| {
                rate(&ours(
                    Problem::from_fn(rastrigin, bounds()),
                    native,
                    F64,
                    size,
                    generations,
                    seed,
                ))
            },
        ),
        (
            "`fcmaes-core`, the same closure",
            &|size, generations, seed| {
                let (result, seconds) = fcmaes(
                    rastrigin,
                    size,
                    size as u64 * (generations + 1),
                    f64::NEG_INFINITY,
                    seed,
                );
                result.evaluations as f64 / seconds
            },
        ),
        ("GPU engine, f32", &engine(shader, F32)),
        ("bare WGSL kernel, f32", &|size, generations, _| {
            bare_gpu::rate(gpu, size, generations)
        }),
    ];
    let columns = [(100, 3000), (4096, 300), (65_536, 40)].map(|(size, generations)| {
        let rounds: Vec<_> = (0..ROUNDS)
            .map(|seed| contenders.map(|(_, run)| run(size, generations, seed)))
            .collect();
        std::array::from_fn::<_, 8, _>(|row| {
            median(rounds.iter().map(|round| round[row]).collect())
        })
    });
    println!(
        "| million evaluations a second | N = 100 | 4 096 | 65 536 |\n| --- | ---: | ---: | ---: |"
    );
    for (row, (name, _)) in contenders.iter().enumerate() {
        println!(
            "| {name} | {} |",
            columns
                .map(|column| format!("{:.2}", column[row] / 1e6))
                .join(" | ")
        );
    }
    for (name, top, bottom) in [
        ("native f64 / `fcmaes-core`", 2, 5),
        ("same closure / `fcmaes-core`", 4, 5),
        ("native f64 / bare loop", 2, 3),
        ("GPU engine / bare kernel", 6, 7),
    ] {
        println!(
            "| **{name}** | {} |",
            columns
                .map(|column| format!("**{:.2}**", column[top] / column[bottom]))
                .join(" | ")
        );
    }
}

fn large(gpu: &Gpu) {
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

/// Makes one run and prints the process's peak resident bytes. Only Linux tells.
fn print_peak(device: &str, precision: &str, size: &str) {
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

fn memory() {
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

fn target(gpu: &Gpu) {
    const ERROR: f64 = 1e-6;
    const BUDGET: u64 = 3_000_000;
    let summary = |run: &dyn Fn(u64) -> (f64, f64)| {
        let (errors, seconds): (Vec<_>, Vec<_>) = (0..ROUNDS).map(run).unzip();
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

fn composition() {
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
        format!("{:.2}", median((0..ROUNDS).map(each).collect()))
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

fn main() {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    if let [_, device, precision, size] = &words[..]
        && words[0] == "peak"
    {
        return print_peak(device, precision, size);
    }
    let gpu = Gpu::best().expect("an adapter");
    println!(
        "GPU engine: {} ({}). CPU: {}.",
        gpu.info().name,
        gpu.info().kind,
        DeviceInfo::native().name
    );
    let sections: [(&str, &dyn Fn()); 5] = [
        ("rates", &|| rates(&gpu)),
        ("large", &|| large(&gpu)),
        ("memory", &memory),
        ("target", &|| target(&gpu)),
        ("composition", &composition),
    ];
    for (_, section) in sections
        .iter()
        .filter(|(name, _)| words.is_empty() || words.iter().any(|word| word == name))
    {
        println!();
        section();
    }
}
