//! What happens between the islands of a run: migration, restarts and `auto`'s portfolio.

use rand::RngExt;

use super::Run;
use crate::algorithm::auto::Life;
use crate::algorithm::stream::Purpose;
use crate::engine::Step;
use crate::run::Migration;
use crate::run::population::Stage;
use crate::run::refiner::Individual;
use crate::run::rules::Rules;

/// Uniform on `0..count` without `taken`.
fn other_than(generator: &mut impl RngExt, count: usize, taken: usize) -> usize {
    let index = generator.random_range(0..count as u64 - 1) as usize;
    index + usize::from(index >= taken)
}

impl Run {
    /// Copies each island's best over a random individual of another, if that is due. The rows
    /// never leave the engine. Returns whether it did.
    pub(super) fn migrate(&mut self, rules: &Rules, step: &mut Step) -> bool {
        let (generation, count) = (self.spent.generations, self.islands.len());
        let due = |&(_, interval): &(Migration, u64)| generation - self.migrated_at >= interval;
        let Some((migration, _)) = rules.settings.migration.filter(due).filter(|_| count > 1)
        else {
            return false;
        };
        self.migrated_at = generation;
        let mut generator = self
            .stream
            .branch(Purpose::Migrating)
            .child(generation)
            .generator();
        let bests: Vec<_> = self
            .islands
            .iter()
            .map(|island| Some((island.place(), island.best()?)))
            .collect();
        for (number, island) in self.islands.iter_mut().enumerate() {
            let source = match migration {
                Migration::Ring => (number + count - 1) % count,
                Migration::Random => other_than(&mut generator, count, number),
            };
            if let (Some((place, (index, score))), Some((_, (own_best, _)))) =
                (bests[source], bests[number])
            {
                let replaced = other_than(&mut generator, island.size, own_best);
                step.moves
                    .push((place.span(index, 1), island.place().span(replaced, 1)));
                island.rescore(rules, replaced, score, step);
            }
        }
        true
    }

    /// Puts a point from another rank in the first island. Returns whether there was one.
    pub(super) fn immigrate(&mut self, rules: &Rules, step: &mut Step) -> bool {
        let island = &mut self.islands[0];
        let Some((found, (own_best, _))) = self.immigrant.take().zip(island.best()) else {
            return false;
        };
        let stream = self
            .stream
            .branch(Purpose::Rank)
            .child(self.spent.generations);
        let replaced = other_than(&mut stream.generator(), island.size, own_best);
        step.row_writes
            .push((island.place().span(replaced, 1), found.position));
        island.rescore(rules, replaced, found.score, step);
        true
    }

    /// Starts each island that has stalled on a new life, once its best point is safe on the host.
    pub(super) fn restart_stalled(&mut self, rules: &Rules) {
        let mut remaining = rules.limits.remaining(self.spent);
        for island in &mut self.islands {
            let size = rules.islands[island.island].size;
            let safe = self
                .champion
                .as_ref()
                .zip(island.best())
                .is_some_and(|(found, (_, best))| !best.beats(found.score));
            if island.has_stalled(rules) && safe && remaining >= 2 * size as u64 {
                *island = island.reborn(rules, self.stream, size, 0);
                remaining -= size as u64;
            }
        }
    }

    /// Ends the portfolio's lives that are over, and queues their best points for a local search,
    /// which also brings them to the host. Returns whether there were any.
    pub(super) fn end_lives(&mut self, rules: &Rules) -> bool {
        let Some(portfolio) = &self.portfolio else {
            return false;
        };
        for island in self
            .islands
            .iter_mut()
            .filter(|island| island.stage == Stage::Evolving)
        {
            let over = island
                .budget
                .is_some_and(|budget| island.evaluations >= budget)
                || island.has_stalled(rules);
            if let Some((index, score)) = island.best().filter(|_| over) {
                island.stage = Stage::Ended;
                let budget = portfolio.search_budget(island.evaluations);
                self.refiner.enqueue(
                    Individual {
                        island: island.island,
                        index,
                        score,
                    },
                    budget,
                );
            }
        }
        !self.refiner.is_idle()
    }

    /// Books the lives that have ended and starts those that are paid for. At least one island
    /// is awake afterwards.
    pub(super) fn start_lives(&mut self, rules: &Rules) {
        let Some(portfolio) = &mut self.portfolio else {
            return;
        };
        for island in self
            .islands
            .iter_mut()
            .filter(|island| island.stage == Stage::Ended)
        {
            portfolio.settle(island.island, island.evaluations, island.record);
            island.stage = Stage::Resting;
        }
        let idle = self.islands.iter().all(|island| {
            island.stage == Stage::Resting && !portfolio.can_afford_a_life(island.island)
        });
        let leading = idle.then(|| portfolio.next_round(rules.limits.remaining(self.spent)));
        for island in self
            .islands
            .iter_mut()
            .filter(|island| island.stage == Stage::Resting)
        {
            if portfolio.can_afford_a_life(island.island) || leading == Some(island.island) {
                let Life { size, evaluations } = portfolio.life(island.island);
                *island = island.reborn(
                    rules,
                    self.stream,
                    size.min(rules.islands[island.island].size),
                    0,
                );
                island.budget = Some(evaluations);
            }
        }
    }
}
