//! Leaving the evaluation to the caller. Such a session has one cohort.

use super::Session;
use crate::engine::HostExchange;
use crate::engine::gpu::{PointBuffers, Receipt};
use crate::error::{Error, Result};
use crate::run::cohort::{Cohort, Phase};

fn host<'c>(cohort: &'c mut Cohort) -> Result<(&'c mut dyn HostExchange, &'c crate::engine::Step)> {
    let reason =
        "ask and tell with slices needs the cpu device; on a GPU use record_ask and record_tell";
    let host = cohort
        .engine
        .as_host()
        .ok_or_else(|| Error::unsupported(reason))?;
    Ok((host, &cohort.step))
}

impl Session<'_> {
    /// The points to evaluate next, one after another, or `None` once every run has ended. Asking
    /// again before [`tell`](Self::tell) gives the same points.
    ///
    /// ```
    /// use adepbx::{Bounds, Goal, Optimizer, Problem};
    ///
    /// let problem = Problem::ask_tell(Bounds::uniform(2, -5.0..=5.0)?);
    /// let mut session = Optimizer::new(problem).max_generations(100).session(Goal::Minimize)?;
    /// while let Some(points) = session.ask()? {
    ///     let values: Vec<f64> = points.chunks(2).map(|x| x[0].hypot(x[1])).collect();
    ///     session.tell(&values)?;
    /// }
    /// assert!(session.run()?.value() < 1e-6);
    /// # Ok::<(), adepbx::Error>(())
    /// ```
    pub fn ask(&mut self) -> Result<Option<&[f64]>> {
        self.check_ask_tell()?;
        host(&mut self.cohorts[0])?;
        while self.cohorts[0].phase != Phase::Asked {
            if !self.plan(0)? {
                self.report()?;
                return Ok(None);
            }
            let empty = self.work(0, |cohort, _, _| {
                let (host, step) = host(cohort)?;
                host.ask(step)?;
                let empty = host.points().is_empty();
                cohort.phase = Phase::Asked;
                Ok(empty)
            })?;
            if empty {
                self.select(&[], &[])?;
            }
        }
        Ok(Some(host(&mut self.cohorts[0])?.0.points()))
    }

    /// Gives the values of the points last asked for, in their order. NaN marks a failure.
    pub fn tell(&mut self, values: &[f64]) -> Result<()> {
        self.check_told(values, None)?;
        self.select(values, &[])
    }

    /// Like [`tell`](Self::tell), for a problem made by
    /// [`Problem::ask_tell_constrained`](crate::Problem::ask_tell_constrained).
    pub fn tell_constrained(&mut self, values: &[f64], violations: &[f64]) -> Result<()> {
        self.check_told(values, Some(violations))?;
        self.select(values, violations)
    }

    fn select(&mut self, values: &[f64], violations: &[f64]) -> Result<()> {
        self.work(0, |cohort, _, _| {
            let (host, step) = host(cohort)?;
            host.tell(step, values, violations)?;
            cohort.phase = Phase::InFlight;
            Ok(())
        })?;
        self.wait()
    }

    /// Records the making of the next trials into `encoder`, and returns where they will be.
    ///
    /// The caller's passes then write a value for each, and [`record_tell`](Self::record_tell)
    /// follows, in this encoder or a later one. A value left unwritten is NaN. The two buffers are
    /// the same for the whole session and are filled from their start; only the count changes.
    ///
    /// It never blocks. `None` means that there is nothing to evaluate now, because the last
    /// generation has not arrived or the session has finished. Submit the encoder in any case.
    pub fn record_ask(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Option<PointBuffers>> {
        self.check_ask_tell()?;
        // Asking again records the same trials again, in case the last encoder was dropped.
        if self.cohorts[0].phase == Phase::Asked && self.cohorts[0].engine.as_gpu().is_some() {
            self.cohorts[0].phase = Phase::Planned;
        }
        self.record_next(encoder)?;
        let cohort = &self.cohorts[0];
        let engine = cohort
            .engine
            .as_gpu()
            .filter(|_| cohort.phase == Phase::Asked);
        let trials = engine.and_then(|engine| engine.trials(cohort.step.trials()));
        self.asked_in = trials.is_some().then(|| Receipt::new(encoder));
        Ok(trials)
    }

    /// The buffers of [`record_ask`](Self::record_ask), to bind before the first generation. The
    /// count is the most that will ever be asked. `None` unless this is ask and tell on a GPU.
    pub fn trial_buffers(&self) -> Option<PointBuffers> {
        let most = self.rules.batch.total(|region| region.individuals);
        self.cohorts[0].engine.as_gpu()?.trials(most as usize)
    }

    /// Records the selection by the values that the caller's passes have written.
    pub fn record_tell(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        self.check_asked()?;
        if self.asked_in.take().is_some_and(Receipt::was_dropped) {
            self.cohorts[0].phase = Phase::Planned;
            let reason = "the encoder given to record_ask was dropped: ask again";
            return Err(Error::call(reason));
        }
        self.work(0, |cohort, _, _| {
            let reason = "the native engine records no commands: use tell";
            let engine = cohort
                .engine
                .as_gpu_mut()
                .ok_or_else(|| Error::unsupported(reason))?;
            engine.record_rest(&cohort.step, encoder)?;
            cohort.phase = Phase::InFlight;
            Ok(())
        })
    }

    fn check_ask_tell(&self) -> Result<()> {
        if self.is_ask_tell() {
            return Ok(());
        }
        let reason = format!(
            "asking needs a problem made by Problem::ask_tell; got {}",
            self.problem.name
        );
        Err(Error::call(reason))
    }

    fn check_asked(&self) -> Result<()> {
        match self.cohorts[0].phase {
            Phase::Asked => Ok(()),
            _ => Err(Error::call("no points are waiting for values: ask first")),
        }
    }

    fn check_told(&mut self, values: &[f64], violations: Option<&[f64]>) -> Result<()> {
        self.check_asked()?;
        let asked = host(&mut self.cohorts[0])?.0.points().len() / self.rules.space.dim();
        let wrong = [Some(values), violations]
            .into_iter()
            .flatten()
            .find(|told| told.len() != asked);
        Err(match (wrong, self.rules.space.constrained, violations) {
            (_, true, None) => Error::call("the problem is constrained: use tell_constrained"),
            (_, false, Some(_)) => Error::call("violations need Problem::ask_tell_constrained"),
            (Some(told), ..) => {
                let reason = format!("{asked} points were asked for; got {} numbers", told.len());
                Error::setting("tell", reason)
            }
            _ => return Ok(()),
        })
    }
}
