//! The problem that every table shares, and one run of each optimizer on it.

use std::f64::consts::TAU;
use std::time::Instant;

use adepbx::suite::Classic;
use adepbx::{Bounds, Device, Optimizer, Outcome, Precision, Problem};
use fcmaes_core::{De, DeParams, DeResult, Fitness};
use rand::{RngExt, SeedableRng};

pub const DIM: usize = 32;
const EDGE: f64 = 5.12;

/// A time is the median of so many runs.
pub const RUNS: u64 = 5;

pub fn rastrigin(x: &[f64]) -> f64 {
    x.iter()
        .map(|x| x * x + 10.0 - 10.0 * (TAU * x).cos())
        .sum()
}

pub fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

pub fn first_population(size: usize) -> impl Iterator<Item = f64> {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    (0..size * DIM).map(move |_| generator.random_range(-EDGE..EDGE))
}

pub fn generation_key(generation: u64) -> u32 {
    rand_pcg::Pcg32::seed_from_u64(generation).random()
}

pub fn bounds() -> Bounds {
    Bounds::uniform(DIM, -EDGE..=EDGE).expect("valid bounds")
}

pub fn built_in(classic: Classic) -> Problem<'static> {
    classic
        .problem(DIM)
        .and_then(|problem| problem.with_bounds(bounds()))
        .expect("a valid problem")
}

pub fn ours(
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

pub fn rate(outcome: &Outcome) -> f64 {
    outcome.evaluations() as f64 / outcome.cost().elapsed.as_secs_f64()
}

/// The result and the seconds.
pub fn fcmaes(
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

pub fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}
