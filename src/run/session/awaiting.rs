//! Setting a session up without blocking, and refusing what a browser cannot wait for.

use std::task::{Poll, ready};

use super::Session;
use super::set_up::{line_up, prepare};
use crate::engine::{Wait, open_ahead, until};
use crate::problem::Goal;
use crate::run::Optimizer;
use crate::support::error::Result;
use crate::support::platform;
use crate::support::platform::IN_BROWSER;

impl<'a> Optimizer<'a> {
    /// Like [`session`](Self::session). In a browser it awaits the adapter and the shader's
    /// compilation. Elsewhere drivers compile on the calling thread, so it takes as long to return.
    pub async fn session_async(mut self, goal: Goal) -> Result<Session<'a>> {
        if IN_BROWSER {
            let (problem, settings) = (&self.problem, &mut self.settings);
            settings.goal = goal;
            let seeks_front = prepare(problem, settings)?;
            let (_, load) = line_up(problem, settings, seeks_front)?;
            problem.check()?;
            self.device = open_ahead(problem, &self.device, settings.precision, load).await?;
        }
        let mut session = self.session(goal)?;
        until(false, |wait| session.poll_set_up(wait)).await?;
        Ok(session)
    }
}

impl Session<'_> {
    pub(super) fn poll_set_up(&mut self, wait: Wait) -> Poll<Result<()>> {
        for cohort in &mut self.cohorts {
            ready!(cohort.engine.poll_set_up(wait))?;
        }
        Poll::Ready(Ok(()))
    }

    /// The native engine has nothing to wait for, so its calls work anywhere.
    pub(super) fn check_blocking(&self, call: &str, instead: &str) -> Result<()> {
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
}
