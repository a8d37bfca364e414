//! SaDE: Qin and Suganthan, "Self-adaptive Differential Evolution Algorithm for Numerical
//! Optimization" (2005). The local search is L-BFGS.

use serde::{Deserialize, Serialize};

use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    Context, Feedback, Footprint, MAX_SEARCHES, Method, Plan, Standing, Strategy, parameters,
};
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::{RepairRule, Traits, Variation};
use crate::support::error::{Result, check_range};

/// SaDE: learns which of two mutations succeeds, and refines a few individuals now and then.
///
/// Its default population is 50 and its default repair is `redraw`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sade {
    learning_period: u64,
    rate_lifetime: u64,
    rate_period: u64,
    search_period: u64,
    search_share: f64,
    search_evaluations: u64,
}

impl Default for Sade {
    fn default() -> Self {
        Self {
            learning_period: 50,
            rate_lifetime: 5,
            rate_period: 25,
            search_period: 200,
            search_share: 0.05,
            search_evaluations: 200,
        }
    }
}

impl Sade {
    setters! {
        /// The generations between updates of the chance of rand/1. The default is 50.
        learning_period: u64,
        /// The generations that an individual keeps its Cr. The default is 5.
        rate_lifetime: u64,
        /// The generations between updates of Cr_m. The default is 25.
        rate_period: u64,
        /// The generations between local searches, or 0 for none. The default is 200.
        search_period: u64,
        /// The share of the population that is refined: 1 to 64 individuals, or none at 0. The
        /// default is 0.05.
        search_share: f64,
        /// The budget of each search. The default is 200.
        search_evaluations: u64,
    }
}

impl Method for Sade {
    fn check(&self, _: usize) -> Result<()> {
        check_range("learning_period", self.learning_period, 1..=u64::MAX)?;
        check_range("rate_lifetime", self.rate_lifetime, 1..=u64::MAX)?;
        check_range("rate_period", self.rate_period, 1..=u64::MAX)?;
        check_range("search_share", self.search_share, 0.0..=0.5)
    }

    fn start(&self, _: usize) -> crate::algorithm::State {
        crate::algorithm::State::Sade(State {
            settings: self.clone(),
            rand_chance: 0.5,
            crossover_rate: 0.5,
            trials: [0.0; 2],
            successes: [0.0; 2],
            rate_sum: 0.0,
            rate_count: 0.0,
        })
    }

    fn traits(&self, _: usize) -> Traits {
        Traits {
            population: 50,
            repair: RepairRule::Redraw,
            refines: self.search_period > 0,
            ..Traits::of(Variation::Sade)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint::plain(size)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) settings: Sade,
    /// p₁, the probability of rand/1.
    pub(crate) rand_chance: f64,
    pub(crate) crossover_rate: f64,
    /// The trials of rand/1 and of target-to-best/1 in this learning period.
    pub(crate) trials: [f64; 2],
    /// How many of each kind's trials succeeded.
    pub(crate) successes: [f64; 2],
    /// The sum of the successful Cr since Cr_m last moved.
    pub(crate) rate_sum: f64,
    /// The number of values in `rate_sum`.
    pub(crate) rate_count: f64,
}

parameters!(SadeParameters { rand_chance });

impl Strategy for State {
    fn need(&self, context: &Context) -> Need {
        match context.follows(self.settings.search_period) {
            true => Need::new(context.size / 2, 0).with_scores(),
            false => Need::new(1, 0),
        }
    }

    fn plan(&mut self, context: &Context, _: &Standing, _: &mut Vec<u32>) -> Plan {
        let [period_low, period_high] = context.period(self.settings.rate_lifetime).words();
        Plan {
            period_low,
            period_high,
            crossover_rate: self.crossover_rate as f32,
            ..Plan::steady(context)
        }
        .with_parameters(SadeParameters {
            rand_chance: self.rand_chance as f32,
        })
    }

    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        let [rand_trials, rand_successes, best_successes, rates] = feedback.tally.real_sums();
        self.trials[0] += rand_trials;
        self.trials[1] += feedback.tally.evaluated as f64 - rand_trials;
        self.successes[0] += rand_successes;
        self.successes[1] += best_successes;
        self.rate_sum += rates;
        self.rate_count += rand_successes + best_successes;

        let made = context.generation + 1;
        if made.is_multiple_of(self.settings.rate_period) && self.rate_count > 0.0 {
            self.crossover_rate = self.rate_sum / self.rate_count;
            (self.rate_sum, self.rate_count) = (0.0, 0.0);
        }
        if made.is_multiple_of(self.settings.learning_period) {
            let [rand, best] = [0, 1].map(|kind| self.successes[kind] / self.trials[kind]);
            // With no success, or a strategy left untried, there is no evidence for either.
            let total = rand + best;
            self.rand_chance = if total > 0.0 { rand / total } else { 0.5 };
            (self.trials, self.successes) = ([0.0; 2], [0.0; 2]);
        }
    }

    fn means(&self) -> Option<(f64, f64)> {
        Some((0.5, self.crossover_rate))
    }

    fn refinements(&self, context: &Context, standing: &Standing) -> Vec<(u32, u64)> {
        if !context.follows(self.settings.search_period) || self.settings.search_share == 0.0 {
            return Vec::new();
        }
        let half = &standing.ranking.order;
        let count = (self.settings.search_share * context.size as f64).round() as usize;
        let others = count.min(MAX_SEARCHES).min(half.len()).saturating_sub(1);
        let mut generator = context.generator(Purpose::Refining);
        let ranks = rand::seq::index::sample(&mut generator, half.len() - 1, others);
        let ranks = std::iter::once(0).chain(ranks.into_iter().map(|rank| rank + 1));
        ranks
            .map(|rank| (half[rank], self.settings.search_evaluations))
            .collect()
    }
}
