//! What a generation costs the host on the GPU engine, with and without bursts.

use adepbx::suite::Classic;
use adepbx::{Gpu, Optimizer, Outcome};

use crate::contenders::{RUNS, built_in, median, rate};

pub fn print(gpu: &Gpu) {
    println!(
        "| GPU engine, f32 | N | round trips a generation | host µs a generation | million evaluations a second |\n| --- | ---: | ---: | ---: | ---: |"
    );
    for (size, generations) in [(100, 3000), (4096, 300)] {
        let bursts = [("`--burst 1`", Some(1)), ("default", None)];
        let run = |burst: Option<u64>, seed| {
            let optimizer = Optimizer::new(built_in(Classic::Rastrigin)).device(gpu);
            let optimizer = burst.into_iter().fold(optimizer, Optimizer::burst);
            let optimizer = optimizer.population(size).max_generations(generations);
            optimizer.seed(seed).minimize().expect("a run")
        };
        let rounds: Vec<_> = (0..RUNS)
            .map(|seed| bursts.map(|(_, burst)| run(burst, seed)))
            .collect();
        for (row, (name, _)) in bursts.iter().enumerate() {
            let of = |figure: fn(&Outcome) -> f64| {
                median(rounds.iter().map(|round| figure(&round[row])).collect())
            };
            println!(
                "| {name} | {size} | {:.3} | {:.1} | {:.2} |",
                of(|outcome| outcome.cost().round_trips as f64) / generations as f64,
                of(|outcome| outcome.cost().host_time.as_secs_f64()) * 1e6 / generations as f64,
                of(rate) / 1e6
            );
        }
    }
}
