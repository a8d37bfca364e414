//! Leaving the evaluation to the caller. All the runs of such a session share one engine.

use super::Session;
use crate::engine::NO_SLICES;
use crate::engine::gpu::PointBuffers;
use crate::support::error::{Error, Result};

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
        self.check_slices()?;
        while !self.cohorts[0].is_asked() {
            if !self.plan(0)? {
                self.report()?;
                return Ok(None);
            }
            self.work(0, |cohort, _, _| cohort.ask())?;
            if self.cohorts[0].engine.points().is_empty() {
                self.select(&[], &[])?;
            }
        }
        Ok(Some(self.cohorts[0].engine.points()))
    }

    /// Gives the values of the points last asked for, in their order. NaN marks a failure.
    /// With [several objectives](crate::Problem::with_objectives), a point's values are adjacent.
    pub fn tell(&mut self, values: &[f64]) -> Result<()> {
        self.check_told(values, None)?;
        self.select(values, &[])
    }

    /// Like [`tell`](Self::tell), for a problem made by
    /// [`Problem::ask_tell_constrained`](crate::Problem::ask_tell_constrained). For one made by
    /// [`ask_tell_with_constraints`](crate::Problem::ask_tell_with_constraints), `violations` has the
    /// first point's equalities and inequalities, then the second's, and so on.
    pub fn tell_constrained(&mut self, values: &[f64], violations: &[f64]) -> Result<()> {
        self.check_told(values, Some(violations))?;
        self.select(values, violations)
    }

    fn select(&mut self, values: &[f64], violations: &[f64]) -> Result<()> {
        self.work(0, |cohort, _, _| cohort.tell(values, violations))?;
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
        self.check_commands()?;
        self.cohorts[0].forget_asking();
        self.record_next(encoder, 1)?;
        Ok(self.cohorts[0].asked_buffers())
    }

    /// The buffers of [`record_ask`](Self::record_ask), to bind before the first generation. The
    /// count is the most that will ever be asked. `None` unless this is ask and tell on a GPU.
    pub fn trial_buffers(&self) -> Option<PointBuffers> {
        let most = self.config.workload.total(|region| region.individuals);
        self.cohorts[0].engine.trial_buffers(most as usize)
    }

    /// Records the selection by the values that the caller's passes have written.
    pub fn record_tell(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        self.check_asked()?;
        self.work(0, |cohort, _, _| cohort.record_tell(encoder))
    }

    fn check_slices(&self) -> Result<()> {
        match self.is_on_gpu() {
            true => Err(Error::unsupported(NO_SLICES)),
            false => Ok(()),
        }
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
        match self.cohorts[0].is_asked() {
            true => Ok(()),
            false => Err(Error::call("no points are waiting for values: ask first")),
        }
    }

    fn check_told(&self, values: &[f64], violations: Option<&[f64]>) -> Result<()> {
        self.check_asked()?;
        self.check_slices()?;
        let asked = self.cohorts[0].engine.points().len() / self.config.space.dim();
        let each = self.config.space.constraints.count();
        Err(match violations {
            None if each > 0 => Error::call("the problem is constrained: use tell_constrained"),
            Some(_) if each == 0 => Error::call("violations need Problem::ask_tell_constrained"),
            _ if values.len() != asked * self.objectives() => {
                let each = match self.objectives() {
                    1 => String::new(),
                    count => format!(", with {count} objectives each"),
                };
                let reason = format!(
                    "{asked} points were asked for{each}; got {} numbers",
                    values.len()
                );
                Error::setting("tell", reason)
            }
            Some(told) if told.len() != asked * each => {
                let each = if each > 1 {
                    format!(", with {each} constraints each")
                } else {
                    String::new()
                };
                let reason = format!(
                    "{asked} points were asked for{each}; got {} numbers",
                    told.len()
                );
                Error::setting("tell", reason)
            }
            _ => return Ok(()),
        })
    }
}
