//! The generation loop.
//! A step is one generation's work for an engine. A cohort is the runs that share one engine.
//! A run has moved on when it has ended a generation or a batch of a local search.

mod ask_tell;
mod change;
#[cfg(feature = "mpi")]
mod cluster;
mod embed;
mod inspect;
mod set_up;
#[cfg(test)]
mod tests;

use std::future::poll_fn;
use std::task::{Poll, ready};

use super::checkpoint::Saver;
use super::cohort::Cohort;
use super::config::Config;
use super::meter::{Meter, Totals};
use super::optimizer::Callback;
use super::state::Run;
use super::{Cost, Outcome, Progress};
use crate::engine::gpu::{DeviceInfo, DeviceKind};
use crate::engine::{Usage, Wait, until};
use crate::problem::{Bounds, Objective, Precision, Problem};
use crate::support::error::{Error, Result};
use crate::support::platform::{self, Instant, wake_soon};

/// What a call that never blocks found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// No generation has arrived since the last call.
    Waiting,
    /// A generation has arrived.
    Advanced,
    /// Every run has ended, and [`Session::outcome`] has the results.
    Finished,
}

/// An optimisation in progress, made by [`Optimizer::session`](super::Optimizer::session).
///
/// | to | call |
/// | --- | --- |
/// | run to the end | [`run`](Self::run), [`run_async`](Self::run_async) |
/// | make one generation | [`step`](Self::step) |
/// | work from a frame loop | [`poll`](Self::poll), [`record`](Self::record), [`record_many`](Self::record_many) |
/// | evaluate the points yourself | [`ask`](Self::ask), [`record_ask`](Self::record_ask) |
///
/// After an error the session is as it was before the failed generation.
pub struct Session<'a> {
    problem: Problem<'a>,
    device: DeviceInfo,
    config: Config,
    cohorts: Vec<Cohort<'a>>,
    /// The first cohort (the runs on one engine) whose results are still due in this round.
    cursor: usize,
    /// Whether a run has moved on since the callback was last called.
    advanced: bool,
    callback: Option<Callback<'a>>,
    saver: Saver,
    meter: Meter,
    resumed: bool,
}

impl<'a> Session<'a> {
    fn start_fresh_runs(&mut self) {
        self.set_runs(
            (0..self.config.settings.runs)
                .map(|index| Run::new(&self.config, index))
                .collect(),
        );
    }

    /// Shares new runs among the cohorts, and resets the measured times and costs.
    fn set_runs(&mut self, runs: Vec<Run>) {
        let mut runs = runs.into_iter();
        for cohort in &mut self.cohorts {
            cohort.set_runs(
                &self.config,
                runs.by_ref().take(self.config.workload.runs).collect(),
            );
        }
        (self.cursor, self.advanced) = (0, false);
        self.meter = Meter::new(Totals::default(), self.usage());
        self.saver.rearm();
    }

    /// Blocks until every run has ended.
    pub fn run(&mut self) -> Result<Outcome> {
        self.check_blocking("running on a GPU to the end", "Session::run_async")?;
        pollster::block_on(self.drive(true))
    }

    /// Like [`run`](Self::run), but awaits the GPU, on any executor. The native engine computes
    /// inside the future and yields after each generation. Dropping the future loses nothing.
    pub async fn run_async(&mut self) -> Result<Outcome> {
        self.drive(false).await
    }

    pub(crate) async fn drive(&mut self, blocking: bool) -> Result<Outcome> {
        let is_stopping = self
            .progress()
            .all()
            .all(|run| run.stage.reason().is_some());
        if blocking && self.config.is_endless() && self.callback.is_none() && !is_stopping {
            let reason =
                "tracking would never end: give it a budget or a callback, or step it yourself";
            return Err(Error::call(reason));
        }
        poll_fn(|context| {
            while !self.is_finished() {
                let wait = if blocking {
                    Wait::Block
                } else {
                    Wait::Wake(context.waker())
                };
                ready!(self.poll_generation(wait, usize::MAX))?;
                if !blocking {
                    wake_soon(context.waker());
                    return Poll::Pending;
                }
            }
            Poll::Ready(self.outcome())
        })
        .await
    }

    /// Blocks for one generation, and returns whether there was one to make.
    pub fn step(&mut self) -> Result<bool> {
        self.check_blocking("Session::step", "poll, record or run_async")?;
        self.step_within(1)
    }

    /// The native engine has nothing to wait for, so its calls work anywhere.
    fn check_blocking(&self, call: &str, instead: &str) -> Result<()> {
        match self.is_on_gpu() {
            true => platform::check_blocking(call, instead),
            false => Ok(()),
        }
    }

    /// A [`step`](Self::step) that is awaited unless `blocking`.
    pub(crate) async fn advance(&mut self, blocking: bool) -> Result<bool> {
        until(blocking, |wait| self.poll_generation(wait, 1)).await?;
        Ok(!self.is_finished())
    }

    /// A [`step`](Self::step), with the promise that `generations` in all will be asked for.
    fn step_within(&mut self, generations: usize) -> Result<bool> {
        while self.poll_generation(Wait::Block, generations)?.is_pending() {}
        Ok(!self.is_finished())
    }

    /// Starts and collects steps until a run has moved on or all have ended. The engines may work
    /// ahead, by at most `generations` in all.
    fn poll_generation(&mut self, wait: Wait, generations: usize) -> Poll<Result<()>> {
        loop {
            if self.cursor == 0 {
                (0..self.cohorts.len()).try_for_each(|index| self.launch(index, generations))?;
            }
            while self.cursor < self.cohorts.len() {
                ready!(self.collect(self.cursor, wait))?;
                self.cursor += 1;
                // With two cohorts, the device works on this one while the host ranks the other.
                if self.cohorts.len() > 1 {
                    self.launch(self.cursor - 1, generations)?;
                }
            }
            self.cursor = 0;
            if self.report()? || self.is_finished() {
                return Poll::Ready(Ok(()));
            }
        }
    }

    /// Runs `work` on a cohort, timing it and adding the best known point to a lost device's error.
    fn work<T>(
        &mut self,
        index: usize,
        work: impl FnOnce(&mut Cohort<'a>, &Config, &Meter) -> Result<T>,
    ) -> Result<T> {
        let started = Instant::now();
        let mut result = work(&mut self.cohorts[index], &self.config, &self.meter);
        self.meter.busy += started.elapsed();
        if let Err(Error::DeviceLost { best, .. }) = &mut result {
            *best = self.progress().best();
        }
        result
    }

    /// Returns whether the cohort has a step ready to start.
    fn plan(&mut self, index: usize) -> Result<bool> {
        if !self.cohorts[index].is_finished() {
            self.meter.start();
        }
        self.work(index, |cohort, config, _| Ok(cohort.plan(config)))
    }

    fn is_on_gpu(&self) -> bool {
        self.device.kind != DeviceKind::Cpu
    }

    fn is_ask_tell(&self) -> bool {
        matches!(self.problem.objective, Objective::AskTell { .. })
    }

    fn launch(&mut self, index: usize, generations: usize) -> Result<()> {
        let ready = self.plan(index)?;
        let cohort = &self.cohorts[index];
        if cohort.is_asked() || (self.is_ask_tell() && cohort.has_trials()) {
            let reason = "this problem has no objective of its own: ask for its points and tell their values";
            return Err(Error::call(reason));
        }
        match ready {
            true => self.work(index, |cohort, config, _| cohort.start(config, generations)),
            false => Ok(()),
        }
    }

    fn collect(&mut self, index: usize, wait: Wait) -> Poll<Result<()>> {
        let arrived = self.work(index, |cohort, config, meter| {
            Ok(cohort.collect(config, wait, meter)?)
        })?;
        self.advanced |= ready!(arrived);
        Poll::Ready(Ok(()))
    }

    fn collect_all(&mut self, wait: Wait) -> Poll<Result<()>> {
        for index in 0..self.cohorts.len() {
            ready!(self.collect(index, wait))?;
        }
        Poll::Ready(Ok(()))
    }

    /// Calls the callback and saves a checkpoint, as due. Returns whether a run had moved on.
    fn report(&mut self) -> Result<bool> {
        let advanced = std::mem::take(&mut self.advanced);
        if let Some(callback) = self.callback.as_mut().filter(|_| advanced)
            && callback(&Progress::new(&self.config, &self.cohorts, &self.meter)).is_break()
        {
            self.stop()?;
        }
        let finished = self.is_finished();
        if finished {
            self.meter.stop();
        }
        if (advanced || finished) && self.saver.is_due(finished) {
            self.save()?;
        }
        Ok(advanced)
    }

    fn save(&mut self) -> Result<()> {
        while self.collect_all(Wait::Block)?.is_pending() {}
        // A step that is planned but has not run has already changed the runs' state.
        if !self.cohorts.iter().all(Cohort::is_idle) {
            return Ok(());
        }
        let totals = self.meter.totals(self.usage());
        // The engines count their part of the save as device time, which is taken from `busy`.
        let started = Instant::now();
        let saved = (self.saver).save(&self.problem, &self.config, totals, &mut self.cohorts);
        self.meter.busy += started.elapsed();
        saved
    }

    /// Ends every run with its best point so far. [`run`](Self::run) then returns the outcome.
    ///
    /// A checkpoint is saved first, so that resuming continues the runs; that is all that can fail.
    /// In the middle of a generation, as between ask and tell, the last one saved stands instead.
    pub fn stop(&mut self) -> Result<()> {
        let saved = if self.saver.is_due(true) {
            self.save()
        } else {
            Ok(())
        };
        self.saver.disarm();
        let caller_evaluates = self.is_ask_tell();
        for cohort in &mut self.cohorts {
            cohort.interrupt(caller_evaluates);
        }
        saved
    }

    /// Whether every run has ended.
    pub fn is_finished(&self) -> bool {
        self.cohorts.iter().all(Cohort::is_finished)
    }

    /// The results of a session that has finished. It never blocks.
    pub fn outcome(&self) -> Result<Outcome> {
        if !self.is_finished() {
            return Err(Error::call(
                "the session has not finished: see its progress, or stop it",
            ));
        }
        Outcome::new(&self.progress(), self.device.clone(), self.cost())
    }

    /// Whether the session was loaded from a checkpoint.
    pub fn is_resumed(&self) -> bool {
        self.resumed
    }

    /// The runs as they stand.
    pub fn progress(&self) -> Progress<'_> {
        Progress::new(&self.config, &self.cohorts, &self.meter)
    }

    /// The bounds in use.
    pub fn bounds(&self) -> &Bounds {
        &self.config.bounds
    }

    /// How many objectives the problem has. With more than one, a [front](crate::RunOutcome::front)
    /// is sought.
    pub fn objectives(&self) -> usize {
        self.config.space.objectives.max(1)
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        &self.device
    }

    /// The precision in use.
    pub fn precision(&self) -> Precision {
        self.config.space.precision
    }

    fn usage(&self) -> Usage {
        self.cohorts
            .iter()
            .map(|cohort| cohort.engine.usage())
            .sum()
    }

    fn cost(&self) -> Cost {
        self.meter.cost(self.usage())
    }
}

impl std::fmt::Debug for Session<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Session");
        fields
            .field("problem", &self.problem)
            .field("device", &self.device);
        fields.finish_non_exhaustive()
    }
}
