//! The runs that share one engine, and the step between them.

use std::task::{Poll, ready};

use rayon::prelude::*;

use super::clock::Clock;
use super::rules::Rules;
use super::state::Run;
use crate::engine::{Engine, Landing, Step, Wait};
use crate::error::{Error, Result};

/// From so many trials on, the runs of a batch are ranked on several threads.
const PARALLEL_TRIALS: usize = 4096;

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
    pub fn land(&mut self, rules: &Rules, wait: Wait, clock: &Clock) -> Poll<Result<bool>> {
        if !self.is_in_flight() {
            return Poll::Ready(Ok(false));
        }
        let landing = match ready!(self.engine.poll(&self.step, wait)) {
            // The caller waited too soon, and the step is still to come.
            Err(error @ Error::Setting { .. }) => return Poll::Ready(Err(error)),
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
        let (readback, elapsed) = (self.engine.readback(), clock.elapsed());
        let absorb = |run: &mut Run| run.absorb(rules, readback, elapsed);
        Poll::Ready(Ok(
            match self.runs.len() > 1 && self.step.trials() >= PARALLEL_TRIALS {
                true => self
                    .runs
                    .par_iter_mut()
                    .map(absorb)
                    .reduce(|| false, |a, b| a | b),
                false => self.runs.iter_mut().map(absorb).fold(false, |a, b| a | b),
            },
        ))
    }
}
