//! Driving a session from an app's frame loop.
//! A step is one generation's work for an engine. A burst is several generations in one GPU
//! submission.

use std::task::{Poll, ready};

use super::{Session, Status};
use crate::engine::{NO_COMMANDS, Wait};
use crate::support::error::{Error, Result, check_range};

impl Session<'_> {
    /// Collects the generation in flight if it has arrived, and submits the next. It never waits
    /// for the GPU, except to save a checkpoint. The native engine makes a generation in the call.
    pub fn poll(&mut self) -> Result<Status> {
        if self.poll_generation(Wait::Peek, 1)?.is_pending() {
            return Ok(Status::Waiting);
        }
        if self.is_on_gpu() {
            (0..self.cohorts.len()).try_for_each(|index| self.launch(index, 1))?;
        }
        self.status(true)
    }

    /// Like [`poll`](Self::poll), but records the next generation into `encoder`, for the caller to
    /// submit. If the encoder is dropped instead, a later call records that generation again.
    ///
    /// A recorded generation is never split, whatever the submission limit.
    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<Status> {
        self.record_many(encoder, 1)
    }

    /// Like [`record`](Self::record), but for at most `generations` generations, all of which the next
    /// call collects. The results are the same however they are grouped.
    ///
    /// It records fewer when the host must step in, as at a migration, when they would outlast the
    /// submission limit, and past the end of the next [burst](crate::Optimizer::burst). With a
    /// burst of 1, or populations that have none by default, it records one.
    pub fn record_many(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        generations: usize,
    ) -> Result<Status> {
        check_range("generations", generations, 1..=usize::MAX)?;
        if self.is_ask_tell() {
            let reason = "this problem has no objective of its own: use record_ask and record_tell";
            return Err(Error::call(reason));
        }
        self.check_commands()?;
        self.record_next(encoder, generations)
    }

    pub(super) fn check_commands(&self) -> Result<()> {
        match self.is_on_gpu() {
            true => Ok(()),
            false => Err(Error::unsupported(NO_COMMANDS)),
        }
    }

    /// Records a step for each engine once all results are in: for ask and tell, its first half.
    pub(super) fn record_next(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        generations: usize,
    ) -> Result<Status> {
        // A pipeline that proved invalid would spoil the caller's own commands.
        if self.poll_set_up(Wait::Peek)?.is_pending() {
            return Ok(Status::Waiting);
        }
        let Poll::Ready(advanced) = self.catch_up(Wait::Peek)? else {
            return Ok(Status::Waiting);
        };
        let evaluates = self.is_ask_tell();
        for index in 0..self.cohorts.len() {
            if self.plan(index)? {
                self.work(index, |cohort, config, _| {
                    cohort.record(config, generations, encoder, evaluates)
                })?;
            }
        }
        self.status(advanced)
    }

    fn status(&mut self, advanced: bool) -> Result<Status> {
        if self.is_finished() {
            self.report()?;
            return Ok(Status::Finished);
        }
        Ok(if advanced {
            Status::Advanced
        } else {
            Status::Waiting
        })
    }

    /// Blocks until the work in flight has arrived, and starts nothing new. An encoder that was
    /// recorded into must have been submitted.
    pub fn wait(&mut self) -> Result<()> {
        self.check_blocking("Session::wait", "poll, record or run_async")?;
        while self.catch_up(Wait::Block)?.is_pending() {}
        Ok(())
    }

    /// Collects and reports every step that the engines have already started. Ready with whether a
    /// run ended a generation or a batch of a local search.
    fn catch_up(&mut self, wait: Wait) -> Poll<Result<bool>> {
        let (mut advanced, mut more) = (false, true);
        while std::mem::take(&mut more) {
            ready!(self.collect_all(wait))?;
            advanced |= self.report()?;
            for index in 0..self.cohorts.len() {
                more |= self.work(index, |cohort, config, _| Ok(cohort.catch_up(config)))?;
            }
        }
        Poll::Ready(Ok(advanced))
    }
}
