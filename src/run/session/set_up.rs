//! From an optimizer's settings to a session that is ready for its first generation.

use std::task::{Poll, ready};

use super::Session;
use crate::engine::{EngineBuilder, Wait, open_ahead, until};
use crate::problem::Goal;
use crate::run::checkpoint::{Saved, Saver};
use crate::run::cohort::Cohort;
use crate::run::config::{self, Config};
use crate::run::meter::Meter;
use crate::run::{Optimizer, Outcome};
use crate::support::error::Result;
use crate::support::platform::IN_BROWSER;

impl<'a> Optimizer<'a> {
    /// Looks for the least value, and blocks until every run has ended.
    pub fn minimize(self) -> Result<Outcome> {
        self.session(Goal::Minimize)?.run()
    }

    /// Looks for the greatest value, and blocks until every run has ended.
    pub fn maximize(self) -> Result<Outcome> {
        self.session(Goal::Maximize)?.run()
    }

    /// Opens the device and compiles the shader, and leaves the generations to the caller.
    pub fn session(mut self, goal: Goal) -> Result<Session<'a>> {
        self.settings.goal = goal;
        Session::new(self)
    }

    /// Like [`session`](Self::session). In a browser it awaits the adapter and the shader's
    /// compilation. Elsewhere drivers compile on the calling thread, so it takes as long to return.
    pub async fn session_async(mut self, goal: Goal) -> Result<Session<'a>> {
        if IN_BROWSER {
            let (problem, settings) = (&self.problem, &mut self.settings);
            settings.goal = goal;
            settings.resolve(problem)?;
            let load = config::demand(settings, problem.bounds.dim());
            problem.check()?;
            self.device = open_ahead(problem, &self.device, settings.precision, load).await?;
        }
        let mut session = self.session(goal)?;
        until(false, |wait| session.poll_set_up(wait)).await?;
        Ok(session)
    }
}

impl<'a> Session<'a> {
    fn new(optimizer: Optimizer<'a>) -> Result<Self> {
        let (problem, mut settings) = (optimizer.problem, optimizer.settings);
        settings.resolve(&problem)?;
        let saved = Saved::open(&problem, &mut settings)?;
        let load = config::demand(&settings, problem.bounds.dim());
        let builder = EngineBuilder::new(&problem, &optimizer.device, settings.precision, load)?;
        let config = Config::new(settings, &problem, &builder)?;
        let engines = builder.engines(&config.workload, &config.space, config.cohorts)?;
        let mut session = Self {
            problem,
            device: builder.info,
            cohorts: engines.into_iter().map(Cohort::new).collect(),
            saver: Saver::new(config.settings.saving.clone()),
            config,
            cursor: 0,
            advanced: false,
            callback: optimizer.callback,
            meter: Meter::default(),
            resumed: false,
        };
        match saved {
            None => session.start_fresh_runs(),
            Some(mut saved) => {
                let mut runs = std::mem::take(&mut saved.header.runs);
                (runs.iter_mut()).for_each(|run| run.add_missing_islands(&session.config));
                session.set_runs(runs);
                saved.restore(&session.config, &mut session.cohorts)?;
                session.meter = Meter::new(saved.header.totals, session.usage());
                session.resumed = true;
            }
        }
        Ok(session)
    }

    pub(super) fn poll_set_up(&mut self, wait: Wait) -> Poll<Result<()>> {
        for cohort in &mut self.cohorts {
            ready!(cohort.engine.poll_set_up(wait))?;
        }
        Poll::Ready(Ok(()))
    }
}
