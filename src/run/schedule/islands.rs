//! Islands: migration between them, and restarts of those that stall.

use rand::RngExt;

use super::Between;
use super::restarts::restart_stalled;
use crate::algorithm::common::stream::Purpose;
use crate::engine::Step;
use crate::problem::score::Point;
use crate::run::Migration;
use crate::run::config::Config;
use crate::run::config::limits::Spent;
use crate::run::population::Population;

#[derive(Clone, Debug, Default)]
pub(crate) struct Islands {
    pub migrated_at: u64,
    /// A point from another MPI rank, to take in before the next generation.
    pub immigrant: Option<Point>,
}

/// Uniform on `0..count` without `taken`.
fn other_than(generator: &mut impl RngExt, count: usize, taken: usize) -> usize {
    let index = generator.random_range(0..count as u64 - 1) as usize;
    index + usize::from(index >= taken)
}

impl Islands {
    pub(super) fn rearrange(&mut self, run: &mut Between, step: &mut Step) -> bool {
        let mixed = self.migrate(run, step) || self.immigrate(run, step);
        if !mixed {
            restart_stalled(run);
        }
        !mixed
    }

    pub fn migration_due(&self, config: &Config, spent: Spent) -> Option<Migration> {
        let (migration, interval) = config.settings.migration?;
        let due = spent.generations - self.migrated_at >= interval;
        (due && config.lineup.islands.len() > 1).then_some(migration)
    }

    /// Copies each island's best over a random individual of another, if that is due. The rows
    /// never leave the engine. Returns whether it did.
    fn migrate(&mut self, run: &mut Between, step: &mut Step) -> bool {
        let (generation, count) = (run.spent.generations, run.islands.len());
        let Some(migration) = self.migration_due(run.config, run.spent) else {
            return false;
        };
        self.migrated_at = generation;
        let stream = run.stream.branch(Purpose::Migrating).child(generation);
        let mut generator = stream.generator();
        let best = |island: &Population| island.best().map(|best| (best, best.row(run.islands)));
        let bests: Vec<_> = run.islands.iter().map(best).collect();
        for (number, island) in run.islands.iter_mut().enumerate() {
            let source = match migration {
                Migration::Ring => (number + count - 1) % count,
                Migration::Random => other_than(&mut generator, count, number),
            };
            if let (Some((migrant, row)), Some((own, _))) = (bests[source], bests[number]) {
                let replaced = other_than(&mut generator, island.size, own.index);
                step.moves.push((row, island.place().span(replaced, 1)));
                island.rescore(run.config, replaced, migrant.score, step);
            }
        }
        true
    }

    /// Puts a point from another MPI rank in the first island. Returns whether there was one.
    fn immigrate(&mut self, run: &mut Between, step: &mut Step) -> bool {
        let island = &mut run.islands[0];
        let Some((point, own)) = self.immigrant.take().zip(island.best()) else {
            return false;
        };
        let stream = run
            .stream
            .branch(Purpose::Rank)
            .child(run.spent.generations);
        let replaced = other_than(&mut stream.generator(), island.size, own.index);
        island.replace(run.config, replaced, point, step);
        true
    }
}
