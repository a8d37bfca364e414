//! Ask and tell around a GPU simulation: sets four heaters so that four probes on a rod read the
//! wanted temperatures.
//!
//! The simulation takes many dispatches, so it cannot be one WGSL function. It reads the trials
//! from the optimizer's buffer and writes their values to another; the app reads nothing back.

mod rods;

use adepbx::{Bounds, Goal, Gpu, Optimizer, Problem};
use rods::Rods;

const TOLERANCE: f64 = 0.01;

fn main() -> adepbx::Result<()> {
    // An app with a device of its own uses `Gpu::from_device`.
    let gpu = Gpu::best()?;
    let problem = Problem::ask_tell(Bounds::uniform(4, 0.0..=50.0)?);
    let mut session = Optimizer::new(problem)
        .device(&gpu)
        .population(48)
        .target(TOLERANCE)
        .session(Goal::Minimize)?;

    let buffers = session.trial_buffers().expect("the session is on a GPU");
    let rods = Rods::new(gpu.device(), &buffers);
    while !session.is_finished() {
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        if let Some(trials) = session.record_ask(&mut encoder)? {
            rods.record(&mut encoder, trials.count);
            session.record_tell(&mut encoder)?;
        }
        gpu.queue().submit([encoder.finish()]);
        // A frame loop would leave this out, and ask again in its next frame.
        session.wait()?;
    }

    let outcome = session.outcome()?;
    let (miss, simulations) = (outcome.value(), outcome.evaluations());
    println!("powers {:.3?}", outcome.position());
    println!("{miss:.4} degrees off after {simulations} simulations");
    println!("seed {} on {}", outcome.seed(), outcome.device().name);
    assert!(miss <= TOLERANCE, "the temperatures can be met exactly");
    Ok(())
}
