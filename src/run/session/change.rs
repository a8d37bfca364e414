//! Changing the problem under a session, without compiling again. Nothing here blocks.

use super::Session;
use crate::engine::{Engine, SearchSpace};
use crate::problem::Bounds;
use crate::run::config::limits::Limits;
use crate::run::config::settings::Aim;
use crate::run::config::start;
use crate::support::error::{Error, Result};
use crate::table::Table;

impl Session<'_> {
    /// Starts again from a new first population, inside `bounds`, with the whole budget.
    ///
    /// The results are those of a new optimizer with the same seed. Starting points that the new
    /// bounds exclude are left out. The dimension stays, as does whether any variable is an
    /// integer, and whether any is logarithmic.
    pub fn restart(&mut self, bounds: Bounds) -> Result<()> {
        self.config.bounds.check_same_dim(&bounds)?;
        let (old, settings) = (&self.config.space, &self.config.settings);
        let minimum = settings.minimum(&self.problem, &bounds);
        settings.check_target_error(minimum)?;
        let space = SearchSpace::new(
            &bounds,
            settings.repair,
            old.precision,
            old.constraints,
            old.goal,
        )?
        .with_objectives(old.objectives);
        let kinds = |space: &SearchSpace| (space.has_integers(), space.has_logarithms());
        if kinds(&space) != kinds(old) {
            let reason = "a restart cannot add the first integer variable or logarithmic one, or remove the last";
            return Err(Error::setting("bounds", reason));
        }
        let admit = |point| start::check(point, &bounds, &space).ok();
        let admitted = settings.start.chunks(1).filter_map(admit);
        self.config.start = admitted.flatten().collect();
        for cohort in &mut self.cohorts {
            cohort.engine.set_space(&space);
        }
        self.config.limits = Limits::new(settings, &self.config.lineup, &bounds, space.constraints);
        (self.problem.bounds, self.config.bias) = (bounds.clone(), minimum);
        (self.config.bounds, self.config.space) = (bounds, space);
        self.start_fresh_runs();
        Ok(())
    }

    /// Like [`restart`](Self::restart) in the same bounds, but with another seed from now on.
    pub fn reseed(&mut self, seed: u64) {
        (self.config.seed, self.config.settings.seed) = (seed, Some(seed));
        self.start_fresh_runs();
    }

    /// Keeps the positions and evaluates them afresh, for when the objective has changed.
    ///
    /// The best point is forgotten, and budgets, schedules and adaptation start again, even if the
    /// session had finished. A population that has collapsed stays so: [`restart`](Self::restart)
    /// spreads it out. A session that [tracks](crate::Optimizer::track) just goes on.
    pub fn reevaluate(&mut self) {
        if self.config.settings.aim == Aim::Tracking && !self.is_finished() {
            return;
        }
        let renewed = self
            .progress()
            .all()
            .map(|run| run.renewed(&self.config))
            .collect();
        self.set_runs(renewed);
    }

    /// Replaces the table by one with the same columns, and [`reevaluate`](Self::reevaluate)s.
    pub fn set_table(&mut self, table: Table) -> Result<()> {
        let reason = match self.problem.table.as_ref().map(Table::columns) {
            None => "the problem was made without one".into(),
            Some(columns) if columns != table.columns() => {
                format!(
                    "the shader was compiled for {columns} columns; got {}",
                    table.columns()
                )
            }
            Some(_) => {
                self.each_engine(|engine, space| engine.set_table(&table, space))?;
                self.problem.table = Some(table);
                return Ok(());
            }
        };
        Err(Error::setting("table", reason))
    }

    /// Replaces `@group(1)` by a group of the same layout, and [`reevaluate`](Self::reevaluate)s.
    pub fn set_bind_group(&mut self, group: wgpu::BindGroup) -> Result<()> {
        if self.problem.bind_group.is_none() {
            return Err(Error::setting(
                "bind group",
                "the problem was made without one",
            ));
        }
        self.each_engine(|engine, _| engine.set_bind_group(group.clone()))
    }

    fn each_engine(
        &mut self,
        change: impl Fn(&mut dyn Engine, &SearchSpace) -> Result<()>,
    ) -> Result<()> {
        for cohort in &mut self.cohorts {
            change(cohort.engine.as_mut(), &self.config.space)?;
        }
        self.reevaluate();
        Ok(())
    }
}
