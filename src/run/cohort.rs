//! A cohort: the runs that share one engine, which makes their generations together, in one step.
//! A step is one generation's work for an engine. A burst is several generations in one GPU
//! submission.
//! A run has moved on when it has ended a generation or a batch of a local search.

use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Poll, ready};

use super::StopReason;
use super::config::Config;
use super::meter::Meter;
use super::state::{Run, Stage, good_enough};
use crate::engine::gpu::{PointBuffers, Receipt};
use crate::engine::{Completion, Engine, Step, Wait};
use crate::support::error::{Error, Result};

/// Ranking the runs takes one more thread for each multiple of this many trials.
const TRIALS_PER_THREAD: usize = 1024;
/// Absorbing runs that the device has ranked takes one more thread for each multiple of this many.
const RUNS_PER_THREAD: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Idle,
    /// The step is planned and has not run: its encoder was dropped, or it failed.
    Planned,
    /// The caller has the trials, and has yet to tell their values.
    Asked,
    InFlight,
    /// The device is working on a step for runs that have since been replaced.
    Obsolete,
}

pub(super) struct Cohort<'a> {
    pub runs: Vec<Run>,
    pub engine: Box<dyn Engine + 'a>,
    step: Step,
    phase: Phase,
    /// Tells whether the caller dropped the encoder that ask and tell's trials were recorded in.
    asked_in: Option<Receipt>,
}

impl<'a> Cohort<'a> {
    pub fn new(engine: Box<dyn Engine + 'a>) -> Self {
        Self {
            runs: Vec::new(),
            engine,
            step: Step::default(),
            phase: Phase::Idle,
            asked_in: None,
        }
    }

    /// Replaces the runs. Whatever the old ones awaited is thrown away.
    pub fn set_runs(&mut self, config: &Config, runs: Vec<Run>) {
        self.runs = runs;
        for (slot, run) in self.runs.iter_mut().enumerate() {
            run.assign(config, slot);
        }
        self.phase = if self.is_in_flight() {
            Phase::Obsolete
        } else {
            Phase::Idle
        };
    }

    fn is_in_flight(&self) -> bool {
        matches!(self.phase, Phase::InFlight | Phase::Obsolete)
    }

    /// Whether the runs' state is that of the engine's memory.
    pub fn is_idle(&self) -> bool {
        self.phase == Phase::Idle
    }

    pub fn is_asked(&self) -> bool {
        self.phase == Phase::Asked
    }

    /// Whether a step is under way that evaluates something.
    pub fn has_trials(&self) -> bool {
        matches!(self.phase, Phase::Planned | Phase::Asked) && !self.step.tasks.is_empty()
    }

    pub fn is_finished(&self) -> bool {
        self.phase == Phase::Idle && self.runs.iter().all(Run::is_finished)
    }

    /// Plans a step unless one is under way. Returns whether one is ready to start.
    pub fn plan(&mut self, config: &Config) -> bool {
        if self.phase == Phase::Idle {
            self.step.clear();
            self.runs
                .iter_mut()
                .for_each(|run| run.plan(config, &mut self.step));
            if !self.runs.iter().all(Run::is_finished) {
                self.phase = Phase::Planned;
            }
        }
        self.phase == Phase::Planned
    }

    /// Starts the step. The engine may work ahead, by at most `generations` in all.
    pub fn start(&mut self, config: &Config, generations: usize) -> Result<()> {
        let mut forecast = forecast(config, &mut self.runs, generations);
        self.engine.start_ahead(&self.step, &mut forecast)?;
        self.phase = Phase::InFlight;
        Ok(())
    }

    /// Takes up the next step if the engine has already started it in a burst, and returns whether it has.
    pub fn catch_up(&mut self, config: &Config) -> bool {
        let held = self.is_idle()
            && self.engine.is_ahead()
            && self.plan(config)
            && self.engine.use_forecast(&self.step);
        if held {
            self.phase = Phase::InFlight;
        }
        held
    }

    /// Like [`start`](Self::start), in the caller's encoder. If the caller `evaluates`, that is the
    /// step's first half.
    pub fn record(
        &mut self,
        config: &Config,
        generations: usize,
        encoder: &mut wgpu::CommandEncoder,
        evaluates: bool,
    ) -> Result<()> {
        self.engine.record(
            &self.step,
            &mut forecast(config, &mut self.runs, generations),
            encoder,
        )?;
        let asks = evaluates && self.has_trials();
        self.asked_in = asks.then(|| Receipt::new(encoder));
        self.phase = if asks { Phase::Asked } else { Phase::InFlight };
        Ok(())
    }

    /// Has the next `record` make the same trials again, in case their encoder was dropped.
    pub fn forget_asking(&mut self) {
        if self.is_asked() {
            self.phase = Phase::Planned;
        }
    }

    /// The trials that the caller's passes are to evaluate.
    pub fn asked_buffers(&self) -> Option<PointBuffers> {
        let buffers = self.engine.trial_buffers(self.step.trials());
        buffers.filter(|_| self.is_asked())
    }

    pub fn record_tell(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        if self.asked_in.take().is_some_and(Receipt::was_dropped) {
            self.forget_asking();
            let reason = "the encoder given to record_ask was dropped: ask again";
            return Err(Error::call(reason));
        }
        self.engine.record_selection(encoder)?;
        self.phase = Phase::InFlight;
        Ok(())
    }

    pub fn ask(&mut self) -> Result<()> {
        self.engine.ask(&self.step)?;
        self.phase = Phase::Asked;
        Ok(())
    }

    pub fn tell(&mut self, values: &[f64], violations: &[f64]) -> Result<()> {
        self.engine.tell(&self.step, values, violations)?;
        self.phase = Phase::InFlight;
        Ok(())
    }

    /// Ends every run, and drops any trials that have not been evaluated.
    pub fn interrupt(&mut self, caller_evaluates: bool) {
        if self.is_asked() || self.has_trials() {
            self.phase = Phase::Idle;
        }
        for run in &mut self.runs {
            run.stage.interrupt();
            // Other runs still evaluate their first population, but these would have to ask for it.
            if caller_evaluates && self.phase != Phase::InFlight && !run.has_begun() {
                run.stage = Stage::Finished(StopReason::Interrupted);
            }
        }
    }

    /// Absorbs the step in flight, if any. Ready with whether a run moved on.
    pub fn collect(&mut self, config: &Config, wait: Wait, meter: &Meter) -> Poll<Result<bool>> {
        if !self.is_in_flight() {
            return Poll::Ready(Ok(false));
        }
        let completion = match ready!(self.engine.poll(wait)) {
            // The caller waited before submitting its encoder, so the step is still to come.
            Err(error @ Error::Call { .. }) => return Poll::Ready(Err(error)),
            completion => completion,
        };
        let wanted = self.phase == Phase::InFlight;
        let done = matches!(completion, Ok(Completion::Done));
        self.phase = if wanted && !done {
            Phase::Planned
        } else {
            Phase::Idle
        };
        completion?;
        if !(wanted && done) {
            return Poll::Ready(Ok(false));
        }
        let (readback, elapsed) = (self.engine.readback(), meter.elapsed());
        let threads = match config.workload.device_top_ranks {
            Some(_) => self.runs.len() / RUNS_PER_THREAD,
            None => self.step.trials() / TRIALS_PER_THREAD,
        };
        let threads = threads.min(rayon::current_num_threads());
        // Threads take many runs at a time, since one run is too little work to pay for a lock.
        let length = self.runs.len() / RUNS_PER_THREAD + 1;
        let mut chunks: Vec<_> = self.runs.chunks_mut(length).collect();
        let advanced = AtomicBool::new(false);
        crate::support::threads::for_each(&mut chunks, threads, |runs| {
            let absorb = |any, run: &mut Run| run.absorb(config, readback, elapsed) | any;
            if runs.iter_mut().fold(false, absorb) {
                advanced.store(true, Ordering::Relaxed);
            }
        });
        Poll::Ready(Ok(advanced.into_inner()))
    }
}

fn forecast(
    config: &Config,
    runs: &mut [Run],
    generations: usize,
) -> impl FnMut(usize, &mut Step) -> bool {
    move |ahead, step| {
        step.good_enough = Some(good_enough(config));
        ahead < generations
            && runs
                .iter_mut()
                .all(|run| run.forecast_step(config, ahead, step))
            && !step.tasks.is_empty()
    }
}
