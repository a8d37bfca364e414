//! Finds the ground state of 13 Lennard-Jones atoms, an icosahedron.
//!
//! The energy has over a thousand local minima, and one long run tends to settle in a poor one.
//! So this makes many short runs in one batch, and polishes each down to the floor of its basin.

use adepbx::{Bounds, Optimizer, Precision, Problem, RunOutcome};

const ATOMS: usize = 13;
const RUNS: usize = 96;
const KNOWN: f64 = -44.326801;
const TOLERANCE: f64 = 1e-6;

fn main() -> adepbx::Result<()> {
    let bounds = Bounds::uniform(3 * ATOMS, -1.2..=1.2)?;
    let outcome = Optimizer::new(Problem::wgsl(include_str!("energy.wgsl"), bounds))
        .precision(Precision::F64)
        .runs(RUNS)
        .population(16)
        .max_generations(100)
        .polish(true)
        .minimize()?;

    let is_ground_state = |run: &&RunOutcome| (run.solution().value() - KNOWN).abs() < TOLERANCE;
    let hits = outcome.runs().iter().filter(is_ground_state).count();
    for atom in outcome.position().chunks(3) {
        println!("{atom:7.4?}");
    }
    println!("energy {:.6} in f64", outcome.value());
    println!("{hits} of {RUNS} runs reached the known {KNOWN}");
    println!("seed {} on {}", outcome.seed(), outcome.device().name);
    assert!(hits > 0, "missed the ground state");
    Ok(())
}
