//! Driving a session from an app's frame loop.

use super::{Session, Status};
use crate::engine::{NO_COMMANDS, Wait};
use crate::error::{Error, Result};

impl Session<'_> {
    /// Collects the generation in flight if it has arrived, and submits the next. It never waits
    /// for the GPU, except to save a checkpoint. The native engine makes a generation in the call.
    pub fn poll(&mut self) -> Result<Status> {
        if self.poll_generation(Wait::Peek)?.is_pending() {
            return Ok(Status::Waiting);
        }
        if self.is_on_gpu() {
            (0..self.cohorts.len()).try_for_each(|index| self.launch(index))?;
        }
        self.status(true)
    }

    /// Like [`poll`](Self::poll), but records the next generation into `encoder`, for the caller to
    /// submit. If the encoder is dropped instead, a later call records that generation again.
    ///
    /// A recorded generation is never split, whatever the submission limit.
    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<Status> {
        if self.is_ask_tell() {
            let reason = "this problem has no objective of its own: use record_ask and record_tell";
            return Err(Error::call(reason));
        }
        self.check_commands()?;
        self.record_next(encoder)
    }

    pub(super) fn check_commands(&self) -> Result<()> {
        match self.is_on_gpu() {
            true => Ok(()),
            false => Err(Error::unsupported(NO_COMMANDS)),
        }
    }

    /// Records a step for each cohort once all have arrived: for ask and tell, its first half.
    pub(super) fn record_next(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<Status> {
        if self.collect_all(Wait::Peek)?.is_pending() {
            return Ok(Status::Waiting);
        }
        let advanced = self.report()?;
        let evaluates = self.is_ask_tell();
        for index in 0..self.cohorts.len() {
            if self.plan(index)? {
                self.work(index, |cohort, _, _| cohort.record(encoder, evaluates))?;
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
        while self.collect_all(Wait::Block)?.is_pending() {}
        self.report().map(drop)
    }
}
