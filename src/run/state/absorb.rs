//! What a run makes of the engine's answer.

use std::time::Duration;

use super::{Awaited, Run};
use crate::engine::Readback;
use crate::problem::score::Score;
use crate::run::refiner::{Found, Individual};
use crate::run::rules::Rules;
use crate::run::stop::Signs;

impl Run {
    /// Takes in the results of a step. Returns whether a generation ended or a search moved on.
    pub fn absorb(&mut self, rules: &Rules, readback: &dyn Readback, elapsed: Duration) -> bool {
        if self.finished {
            return false;
        }
        let Awaited { leader, generation } = std::mem::take(&mut self.awaited);
        if let Some((span, score)) = leader {
            self.champion = Some(Found {
                position: readback.rows(span),
                score,
            });
            self.closed = self.stop.is_some() && !generation;
        }
        let evolved: u64 = self
            .islands
            .iter()
            .map(|island| island.evaluated(readback))
            .sum();
        let refined = self.refiner.absorb(rules, readback);
        self.unreviewed |= generation || self.leader.is_none();
        self.spent.evaluations += evolved + refined;
        self.spent.generations += u64::from(generation);
        self.spent.time = elapsed;
        if let Some(island) = self.refiner.island() {
            self.islands[island].evaluations += refined;
        }
        if evolved > 0 {
            self.evaluated_at = self.spent.generations;
        }
        for island in &mut self.islands {
            island.absorb(rules, readback, self.spent);
        }
        self.review(rules) || refined > 0
    }

    pub(super) fn improved_if(&mut self, score: Score) {
        if score.beats(self.best()) {
            self.improved_at = self.spent.generations;
        }
    }

    /// Once every island is ranked, applies the stop rules. Returns whether a generation ended.
    pub(super) fn review(&mut self, rules: &Rules) -> bool {
        if !self.refiner.is_idle() || self.islands.iter().any(|island| island.ranking.is_none()) {
            return false;
        }
        let bests = self.islands.iter().filter_map(|population| {
            let (index, score) = population.best()?;
            Some(Individual {
                island: population.island,
                index,
                score,
            })
        });
        let leader = bests.min_by_key(|individual| individual.score.key());
        self.improved_if(leader.map_or(Score::WORST, |leader| leader.score));
        self.leader = leader;
        self.stop = self.stop.or(rules.due(&Signs {
            best: self.best(),
            spent: self.spent,
            unimproved: self.spent.generations - self.improved_at,
            idle: self.spent.generations - self.evaluated_at,
            collapsed: rules.settings.collapse.is_some_and(|tolerance| {
                self.islands.iter().all(|island| island.spread <= tolerance)
            }),
        }));
        let ended = std::mem::take(&mut self.unreviewed);
        if ended && rules.settings.history {
            self.history.push(self.snapshot(rules));
        }
        if ended && self.stop.is_none() {
            self.queue_refinements(rules);
        }
        ended
    }

    fn queue_refinements(&mut self, rules: &Rules) {
        for population in &self.islands {
            for (index, score, budget) in population.refinements(rules, self.spent) {
                self.refiner.enqueue(
                    Individual {
                        island: population.island,
                        index,
                        score,
                    },
                    budget,
                );
            }
        }
    }
}
