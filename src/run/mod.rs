//! The host's side of a run: its configuration, the generation loop, stop rules and results.
//!
//! A [`Run`](state::Run) never touches an engine. It adds its work to a step and later absorbs
//! the result, so the same code serves both engines, blocking or not. Imports run one way:
//! `config` ← `population` ← `schedule` ← `state` ← `cohort` ← `checkpoint` ← `session`.
//! A step is one generation's work for an engine.

mod checkpoint;
mod cohort;
mod config;
mod evaluator;
mod meter;
mod optimizer;
mod outcome;
mod population;
mod progress;
mod schedule;
mod session;
mod state;

pub use config::island::{Island, Migration};
pub use config::limits::StopReason;
pub use config::start::Initialization;
pub use evaluator::Evaluator;
pub use meter::Cost;
pub use optimizer::Optimizer;
pub use outcome::{Outcome, RunOutcome};
pub use progress::Progress;
pub use session::{Session, Status};
pub use state::Snapshot;
