//! Minimises a function written in WGSL, on the best device there is.

use adepbx::{Bounds, Optimizer, Problem};

fn main() -> adepbx::Result<()> {
    let bounds = Bounds::uniform(10, -32.0..=32.0)?;
    let problem = Problem::wgsl(include_str!("ackley.wgsl"), bounds);
    let outcome = Optimizer::new(problem)
        .population(256)
        .max_evaluations(100_000)
        .minimize()?;

    println!("{:.2e} at {:.5?}", outcome.value(), outcome.position());
    println!("seed {} on {}", outcome.seed(), outcome.device().name);
    assert!(outcome.value() < 1e-4, "the minimum is 0");
    Ok(())
}
