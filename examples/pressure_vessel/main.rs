//! Designs the cheapest pressure vessel: three constraints, and two whole-number variables.

use adepbx::{Bounds, Optimizer, Problem};

const KNOWN: f64 = 6059.714;

fn main() -> adepbx::Result<()> {
    // The shell's and the heads' thickness in sixteenths of an inch, the radius and the length.
    let bounds = Bounds::new([1.0..=99.0, 1.0..=99.0, 10.0..=200.0, 10.0..=200.0])?;
    let problem = Problem::wgsl(include_str!("vessel.wgsl"), bounds.with_integers([0, 1])?);
    // A run can settle on the wrong plates, so several share the batch.
    let outcome = Optimizer::new(problem)
        .runs(16)
        .max_generations(400)
        .minimize()?;

    let (design, x) = (outcome.solution(), outcome.position());
    println!("cost {:.3}; the known least is {KNOWN}", design.value());
    println!("shell {}/16 in, heads {}/16 in", x[0], x[1]);
    println!("radius {:.4} in, length {:.4} in", x[2], x[3]);
    println!("seed {} on {}", outcome.seed(), outcome.device().name);
    assert!(design.is_feasible(), "the constraints are not met");
    assert!((design.value() - KNOWN).abs() < 0.005, "missed the cost");
    Ok(())
}
