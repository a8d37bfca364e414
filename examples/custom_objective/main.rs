//! Shapes an antenna array's beam: an objective with kinks, which gradients handle badly.

use adepbx::{Bounds, Optimizer, Problem};

const PAIRS: usize = 8;
/// As in `antenna.wgsl`.
const BEAM_EDGE: f64 = 0.5;

fn main() -> adepbx::Result<()> {
    let bounds = Bounds::uniform(PAIRS, 0.0..=1.0)?;
    // Compile errors carry this name, with the line and column in the file.
    let problem = Problem::wgsl(include_str!("antenna.wgsl"), bounds).with_name("antenna.wgsl");
    let outcome = Optimizer::new(problem)
        .runs(4)
        .max_generations(400)
        .minimize()?;

    let (level, known) = (outcome.value(), chebyshev_level());
    println!("side lobes at {level:.2} dB; the least possible is {known:.2} dB");
    println!("amplitudes {:.3?}", outcome.position());
    println!("seed {} on {}", outcome.seed(), outcome.device().name);
    // The objective samples the directions, so it can just miss the top of a lobe.
    assert!((level - known).abs() < 0.05, "missed the known level");
    Ok(())
}

/// The optimum is a Chebyshev polynomial, whose side lobes are all of this height.
fn chebyshev_level() -> f64 {
    let degree = (2 * PAIRS - 1) as f64;
    let main_beam = (degree * (BEAM_EDGE / 2.0).cos().recip().acosh()).cosh();
    -20.0 * main_beam.log10()
}
