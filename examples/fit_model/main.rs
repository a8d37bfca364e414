//! Fits a spectral peak to 100 000 noisy points by least squares, with no first guess.
//!
//! For data in a file, use `Table::read(path)`.

use adepbx::{Bounds, Optimizer, Problem, Table};
use rand::RngExt;
use rand_distr::StandardNormal;

const POINTS: usize = 100_000;
const NOISE: f64 = 0.2;
const NAMES: [&str; 5] = ["height", "centre", "half width", "level", "slope"];
const TRUTH: [f64; 5] = [3.0, 1.3, 0.4, 0.8, -0.15];

fn main() -> adepbx::Result<()> {
    let bounds = Bounds::new([0.0..=10.0, -5.0..=5.0, 0.05..=2.0, -2.0..=2.0, -1.0..=1.0])?;
    let problem = Problem::wgsl(include_str!("peak.wgsl"), bounds).with_table(measure()?);
    let outcome = Optimizer::new(problem)
        .population(48)
        .max_generations(60)
        .polish(true)
        .minimize()?;

    let residual = (outcome.value() / POINTS as f64).sqrt();
    println!("residual {residual:.4}, from noise of {NOISE}");
    println!("seed {} on {}", outcome.seed(), outcome.device().name);
    for ((name, truth), fitted) in NAMES.iter().zip(TRUTH).zip(outcome.position()) {
        println!("{name:>10} {fitted:7.4}, generated with {truth}");
        assert!((fitted / truth - 1.0).abs() < 0.01, "{name} is 1% off");
    }
    Ok(())
}

fn measure() -> adepbx::Result<Table> {
    let [height, centre, half_width, level, slope] = TRUTH;
    let mut random = rand::rng();
    let rows = (0..POINTS).flat_map(|index| {
        let frequency = 10.0 * index as f64 / POINTS as f64 - 5.0;
        let peak = height / (1.0 + ((frequency - centre) / half_width).powi(2));
        let noise = NOISE * random.sample::<f64, _>(StandardNormal);
        [frequency, peak + level + slope * frequency + noise]
    });
    Table::new(2, rows.collect())
}
