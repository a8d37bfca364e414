//! What a run makes of the engine's answer.
//! A step is one generation's work for an engine.

use std::time::Duration;

use super::{Awaited, Run, Stage};
use crate::engine::Readback;
use crate::problem::score::{Point, Score};
use crate::run::config::Config;
use crate::run::population::{Epoch, Population};
use crate::run::schedule::Between;

impl Run {
    /// Takes in a step's results. Returns whether a generation or a batch of a search ended.
    pub fn absorb(&mut self, config: &Config, readback: &dyn Readback, elapsed: Duration) -> bool {
        if self.is_finished() {
            return false;
        }
        let Awaited {
            best,
            generation,
            finalists,
            front,
        } = std::mem::take(&mut self.awaited);
        if let Some((span, score)) = best {
            let position = readback.rows(span);
            self.best_known = Some(Point { position, score });
            if let (Stage::Closing(reason), false) = (self.stage, generation) {
                self.stage = Stage::Closed(reason);
            }
        }
        if let Some(rows) = front
            && let Some(first) = self.islands[0].collect_front(config, rows, readback)
        {
            self.best_known = Some(first);
        }
        if !finalists.is_empty() {
            self.start_final_evaluation(
                config,
                finalists
                    .into_iter()
                    .map(|row| readback.rows(row))
                    .collect(),
            );
        }
        let is_search = !generation && self.best_alive.is_some();
        let evaluated = |island: &Population| island.evaluated(readback);
        let evolved: u64 = self.islands.iter().map(evaluated).sum();
        let searched = self.scheduler.searches.absorb(config, readback);
        self.spent.evaluations += evolved + searched;
        self.spent.generations += u64::from(generation);
        self.spent.time = elapsed;
        if let Some(island) = self.scheduler.searches.island() {
            self.islands[island].epoch.evaluations += searched;
        }
        if evolved > 0 {
            self.evaluated_at = self.spent.generations;
        }
        for island in &mut self.islands {
            island.absorb(config, readback, self.spent);
            if let Some(current) = island.current().filter(|_| evolved > 0) {
                self.best_known = Some(current.clone());
            }
        }
        let between = Between {
            config,
            stream: self.stream,
            spent: self.spent,
            islands: &mut self.islands,
            best_known: self.best_known.as_ref(),
        };
        self.scheduler.absorb(between, readback);
        let has_searched = searched > 0 || (evolved > 0 && is_search);
        self.review(config) || (has_searched && self.has_begun())
    }

    pub(super) fn improved_if(&mut self, score: Score) {
        if score.beats(self.best()) {
            self.improved_at = self.spent.generations;
        }
    }

    /// Once every island is ranked, applies the stop rules. Returns whether a generation ended.
    pub(super) fn review(&mut self, config: &Config) -> bool {
        let is_ranked = |island: &Population| island.ranking.is_some() || island.is_dormant();
        if !self.scheduler.searches.is_idle() || !self.islands.iter().all(is_ranked) {
            return false;
        }
        let bests = self.islands.iter().filter_map(Population::best);
        let best = bests.min_by_key(|individual| individual.score.key());
        self.improved_if(best.map_or(Score::WORST, |best| best.score));
        self.best_alive = best;
        // A first population that is closing in from outside is not stagnant.
        let gains = |epoch: &Epoch| epoch.number == 0 && epoch.record_at == epoch.generation;
        if self.islands.iter().any(|island| {
            island.is_awake() && island.is_led_by_infeasible() && gains(&island.epoch)
        }) {
            self.improved_at = self.spent.generations;
        }
        self.stage.stop(self.reason_to_stop(config));
        let generation = self.spent.generations;
        let ended = self.reviewed_at.replace(generation) != Some(generation);
        if ended && config.settings.history {
            self.history.push(self.snapshot(config));
        }
        if ended && self.stage == Stage::Searching {
            self.scheduler
                .queue_refinements(config, &self.islands, self.spent);
        }
        ended
    }
}
