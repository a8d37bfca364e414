//! A population whose trials the engine makes from its parents: differential evolution and PSO.

use super::{Kind, Population, Sent};
use crate::algorithm::common::penalty;
use crate::algorithm::common::strategy::Standing;
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::{MIN_POPULATION, State, TRY_SIZE, Variation};
use crate::engine::{Step, Task};
use crate::problem::score::Scores;
use crate::run::config::Config;
use crate::run::config::limits::Spent;

/// A population below `SMALL` can lose its diversity before a late F_m has risen. So F_m and Cr_m do
/// not lag in its first `SETTLING` generations, in which they move 97% of the way to new values.
const SMALL: usize = 64;
const SETTLING: u64 = 32;

/// The generation of an epoch from which plans use a lagging F_m and Cr_m, if they ever do.
pub(super) fn lag_start(config: &Config, island: usize, size: usize) -> Option<u64> {
    let traits = config.lineup.islands[island].traits;
    let adapts = matches!(traits.variation, Some(Variation::Adepbx | Variation::Jade));
    (config.burst > 1 && traits.bursts).then_some(if adapts && size < SMALL { SETTLING } else { 0 })
}

pub(super) struct Evolved;

impl Kind for Evolved {
    fn plan(
        &self,
        of: &mut Population,
        config: &Config,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        match config.lineup.noise.reevaluation(spent.generations) {
            _ if !of.is_initialised() => of.initialise(config, allowance, step),
            Some(count) if of.size <= allowance => of.reevaluate(config, count, step),
            _ => of
                .task(config, 0, spent, allowance, step)
                .map_or(0, |number| of.send(config, number, step)),
        }
    }

    fn learn(&self, of: &mut Population, _: &Config, task: &Sent) -> bool {
        task.is_varied || !of.is_initialised()
    }

    fn has_stalled(&self, of: &Population, config: &Config) -> bool {
        let epsilon = config.space.precision.epsilon();
        let unimproved = of.epoch.generation - of.epoch.record_at;
        // Around a minimum, values stop differing while positions still do by about √ε of their size.
        let flat = of.spread <= 10.0 * epsilon.sqrt() * of.magnitude && unimproved >= 20;
        let idle = of.epoch.budget.is_none() && unimproved >= 100 + 10 * config.space.dim() as u64;
        flat || idle
    }

    fn is_consistent(&self, of: &Population, config: &Config) -> bool {
        let has_whole_tries = !matches!(of.state, State::Tries(_))
            || of.is_dormant()
            || of.size.is_multiple_of(TRY_SIZE);
        (MIN_POPULATION..=of.epoch.first_size).contains(&of.size)
            && has_whole_tries
            && of.front_is_consistent(config)
    }
}

impl Population {
    /// Plans to evaluate the parents again, for the `count`th time, and returns their number. An
    /// algorithm that keeps several sets of individuals has each set evaluated in turn.
    fn reevaluate(&mut self, config: &Config, count: u64, step: &mut Step) -> usize {
        let stream = self.epoch.stream.branch(Purpose::Refreshing).child(count);
        let mut task = Task::initialisation(self.place(), self.size, self.size, stream);
        task.plan.first_slot =
            (count % (self.scored / self.size).max(1) as u64) as u32 * task.plan.size;
        self.await_task(step.push(task), step);
        self.read_scores(config, step);
        self.size
    }

    /// Plans the generation that is `ahead` later than the one just planned, when the run will have
    /// spent `spent`. `None` if the F_m and Cr_m that it uses are not known yet.
    pub fn forecast_step(
        &mut self,
        config: &Config,
        ahead: usize,
        spent: Spent,
        allowance: usize,
        samples: bool,
        step: &mut Step,
    ) -> Option<usize> {
        let number = self.task(config, ahead, spent, allowance, step)?;
        let Task { old, trials, .. } = step.tasks[number];
        if samples {
            step.row_reads.push(self.sample_span(config, old));
        }
        Some(trials)
    }

    /// Adds a generation's task to the step, and returns its number.
    fn task(
        &mut self,
        config: &Config,
        ahead: usize,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> Option<usize> {
        let mut context = self.context(config, spent);
        context.generation += ahead as u64;
        let ranking = self.ranking.as_ref()?;
        let need = match ahead {
            0 => ranking.need,
            _ => self.state.strategy().need(&context),
        };
        let bursts_ahead = context.generation / config.burst - self.epoch.generation / config.burst;
        // In a forecast the device steers the penalty, and the plan says only whether there is one.
        let is_early = |_: &_| ahead == 0 || context.progress.as_f64() < penalty::END;
        let penalty = self.penalty.filter(is_early).unwrap_or_default();
        let state = match self.lagging.is_empty() {
            true if ahead > 0 => return None,
            true => &mut self.state,
            false => self.lagging.get_mut(bursts_ahead as usize)?,
        };
        let order = step.lookup.len();
        if config.workload.device_top_ranks.is_none() {
            step.lookup.extend_from_slice(&ranking.order);
        }
        let lookup = step.lookup.len();
        let scores = Scores::first(self.scored, &self.scalars, config.space.constrained);
        let standing = Standing {
            ranking,
            scores,
            penalty,
        };
        let mut plan = state
            .strategy_mut()
            .plan(&context, &standing, &mut step.lookup);
        (plan.order, plan.lookup) = (order as u32, step.share_lookup(lookup) as u32);
        (plan.slack, plan.penalty) = (penalty.slack as f32, penalty.penalty as f32);
        plan.best = ranking.best_index;
        plan.fresh = (context.generation == 0).into();
        plan.extra_rows = self.epoch.first_size as u32;
        plan.sorted = need.sorted.min(self.scored) as u32;
        match ranking.threshold {
            None => plan.elite = need.elite.min(self.scored) as u32,
            Some(threshold) => {
                plan.threshold_low = threshold.key as u32;
                plan.threshold_high = (threshold.key >> 32) as u32;
                plan.tie_share = threshold.tie_share;
            }
        }
        let island = &config.lineup.islands[self.island];
        let [old, new] = [ahead, ahead + 1].map(|later| self.place_after(config, later));
        Some(step.push(Task {
            old,
            new,
            variation: island.traits.variation,
            given: 0,
            trials: (plan.size as usize).min(allowance),
            repair: island.repair,
            stream: self.epoch.stream.child(context.generation),
            plan,
            cutoff: ranking.cutoff,
        }))
    }
}
