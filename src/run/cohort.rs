//! The runs that share one engine, and the step between them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Poll, ready};

use super::meter::Meter;
use super::rules::Rules;
use super::state::Run;
use crate::engine::{Engine, Landing, Step, Wait};
use crate::error::{Error, Result};

/// Each so many trials are worth a thread to rank their runs.
const TRIALS_PER_THREAD: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Phase {
    Idle,
    /// The step is planned and has not run: its encoder was dropped, or it failed.
    Planned,
    /// The caller has the trials, and has yet to tell their values.
    Asked,
    InFlight,
    /// In flight, but the runs have been replaced since.
    Obsolete,
}

pub(super) struct Cohort<'a> {
    pub runs: Vec<Run>,
    pub engine: Box<dyn Engine + 'a>,
    pub step: Step,
    pub phase: Phase,
}

impl<'a> Cohort<'a> {
    pub fn new(engine: Box<dyn Engine + 'a>) -> Self {
        Self {
            runs: Vec::new(),
            engine,
            step: Step::default(),
            phase: Phase::Idle,
        }
    }

    /// Replaces the runs. Whatever the old ones awaited is thrown away.
    pub fn set_runs(&mut self, rules: &Rules, runs: Vec<Run>) {
        self.runs = runs;
        for (slot, run) in self.runs.iter_mut().enumerate() {
            run.assign(rules, slot);
        }
        self.phase = if self.is_in_flight() {
            Phase::Obsolete
        } else {
            Phase::Idle
        };
    }

    pub fn is_in_flight(&self) -> bool {
        matches!(self.phase, Phase::InFlight | Phase::Obsolete)
    }

    pub fn is_finished(&self) -> bool {
        self.phase == Phase::Idle && self.runs.iter().all(|run| run.finished)
    }

    /// Plans a step unless one is under way. Returns whether one is ready to start.
    pub fn plan(&mut self, rules: &Rules) -> bool {
        if self.phase == Phase::Idle {
            self.step.clear();
            self.runs
                .iter_mut()
                .for_each(|run| run.plan(rules, &mut self.step));
            if !self.runs.iter().all(|run| run.finished) {
                self.phase = Phase::Planned;
            }
        }
        self.phase == Phase::Planned
    }

    pub fn start(&mut self) -> Result<()> {
        self.engine.start(&self.step)?;
        self.phase = Phase::InFlight;
        Ok(())
    }

    /// Absorbs the step in flight, if any. Ready with whether a run moved on.
    pub fn land(&mut self, rules: &Rules, wait: Wait, meter: &Meter) -> Poll<Result<bool>> {
        if !self.is_in_flight() {
            return Poll::Ready(Ok(false));
        }
        let landing = match ready!(self.engine.poll(&self.step, wait)) {
            // The caller waited too soon, and the step is still to come.
            Err(error @ Error::Call { .. }) => return Poll::Ready(Err(error)),
            landing => landing,
        };
        let wanted = self.phase == Phase::InFlight;
        let done = matches!(landing, Ok(Landing::Done));
        self.phase = if wanted && !done {
            Phase::Planned
        } else {
            Phase::Idle
        };
        landing?;
        if !(wanted && done) {
            return Poll::Ready(Ok(false));
        }
        let (readback, elapsed) = (self.engine.readback(), meter.elapsed());
        let threads = (self.step.trials() / TRIALS_PER_THREAD).min(rayon::current_num_threads());
        let advanced = AtomicBool::new(false);
        crate::threads::for_each(&mut self.runs, threads, |run| {
            if run.absorb(rules, readback, elapsed) {
                advanced.store(true, Ordering::Relaxed);
            }
        });
        Poll::Ready(Ok(advanced.into_inner()))
    }
}
