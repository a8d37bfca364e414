//! From an optimizer's settings to a session that is ready for its first generation.

use super::Session;
use crate::engine::{EngineBuilder, Load};
use crate::problem::{Objective, Problem};
use crate::run::cohort::Cohort;
use crate::run::meter::Meter;
use crate::run::rules::Rules;
use crate::run::schedule::lineup::Lineup;
use crate::run::settings::Settings;
use crate::run::{Optimizer, burst, front};
use crate::support::error::Result;
use crate::wgsl::source::seeks_front;

/// Fills in the settings that follow from the problem, and makes the checks that need no device.
/// Returns whether a front is sought.
pub(super) fn prepare(problem: &Problem, settings: &mut Settings) -> Result<bool> {
    let seeks_front = seeks_front(problem);
    front::prepare(settings, seeks_front)?;
    settings.check(settings.minimum(problem, &problem.bounds))?;
    Ok(seeks_front)
}

/// A run's populations, and the load by which a device is chosen for them.
pub(super) fn line_up(
    problem: &Problem,
    settings: &Settings,
    seeks_front: bool,
) -> Result<(Lineup, Load)> {
    let lineup = Lineup::new(settings, problem.bounds.dim())?;
    let mut load = burst::load(settings, &lineup);
    load.bursts &= !seeks_front;
    Ok((lineup, load))
}

impl<'a> Session<'a> {
    pub(in crate::run) fn new(optimizer: Optimizer<'a>) -> Result<Self> {
        let Optimizer {
            problem,
            mut settings,
            device,
            callback,
            checkpoint,
        } = optimizer;
        let seeks_front = prepare(&problem, &mut settings)?;
        let (saver, saved) = checkpoint.open(&problem, &mut settings)?;
        let (mut lineup, load) = line_up(&problem, &settings, seeks_front)?;
        let builder = EngineBuilder::new(&problem, &device, settings.precision, load)?;
        front::enlist(&mut lineup, &settings, &builder, problem.bounds.dim());
        let asks = matches!(problem.objective, Objective::AskTell { .. });
        let minimum = settings.minimum(&problem, &problem.bounds);
        let rules = Rules::new(settings, lineup, &problem.bounds, minimum, &builder, asks)?;
        let engines = builder.engines(&rules.batch, &rules.space, rules.cohorts)?;
        let mut session = Self {
            problem,
            device: builder.info,
            cohorts: engines.into_iter().map(Cohort::new).collect(),
            rules,
            cursor: 0,
            advanced: false,
            callback,
            saver,
            meter: Meter::default(),
            resumed: false,
        };
        match saved {
            None => session.start_fresh_runs(),
            Some(mut saved) => {
                session.set_runs(std::mem::take(&mut saved.header.runs));
                saved.restore(&session.rules, &mut session.cohorts)?;
                session.meter = Meter::new(saved.header.totals, session.usage());
                session.resumed = true;
            }
        }
        Ok(session)
    }
}
