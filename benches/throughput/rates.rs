//! Evaluations a second, by contender and population.

use adepbx::suite::Classic;
use adepbx::{Device, Gpu, Precision, Problem};

use crate::contenders::{bounds, built_in, fcmaes, median, ours, rastrigin, rate};
use crate::{bare_gpu, bare_native};

/// Every round runs every contender. Ratios are taken within a round, since a shared machine's speed
/// drifts by more than some contenders differ.
const ROUNDS: u64 = 11;

const RASTRIGIN: &str = "fn objective(x: Point) -> Real {
    var sum: Real = 0.0;
    for (var i = 0u; i < DIM; i++) {
        sum += x[i] * x[i] + 10.0 - 10.0 * cos(6.283185307179586 * x[i]);
    }
    return sum;
}";

/// Evaluations a second, given the population, the generations and a seed.
type Contender<'a> = &'a dyn Fn(usize, u64, u64) -> f64;

pub fn print(gpu: &Gpu) {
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
    let contenders: [(&str, Contender); 9] = [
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
        ("native engine, f64, WGSL", &|size, generations, seed| {
            rate(&ours(
                Problem::wgsl(RASTRIGIN, bounds()),
                native,
                F64,
                size,
                generations,
                seed,
            ))
        }),
    ];
    let columns = [(100, 3000), (4096, 300), (65_536, 40)].map(|(size, generations)| {
        let rounds =
            (0..ROUNDS).map(|seed| contenders.map(|(_, run)| run(size, generations, seed)));
        rounds.collect::<Vec<_>>()
    });
    let medians = |figure: &dyn Fn(&[f64; 9]) -> f64| {
        let columns = columns.each_ref();
        columns.map(|rounds| median(rounds.iter().map(figure).collect()))
    };
    println!(
        "| million evaluations a second | N = 100 | 4 096 | 65 536 |\n| --- | ---: | ---: | ---: |"
    );
    for (row, (name, _)) in contenders.iter().enumerate() {
        let cells = medians(&|round| round[row] / 1e6).map(|rate| format!("{rate:.2}"));
        println!("| {name} | {} |", cells.join(" | "));
    }
    for (name, top, bottom) in [
        ("native f64 / `fcmaes-core`", 2, 5),
        ("same closure / `fcmaes-core`", 4, 5),
        ("WGSL / closure, natively", 8, 4),
        ("native f64 / bare loop", 2, 3),
        ("GPU engine / bare kernel", 6, 7),
    ] {
        let cells =
            medians(&|round| round[top] / round[bottom]).map(|ratio| format!("**{ratio:.2}**"));
        println!("| **{name}** | {} |", cells.join(" | "));
    }
}
