//! Bringing the Pareto set of a finished run to the host. The search itself is `algorithm/pareto`.
//! A step is one generation's work for an engine. Auxiliary values are the numbers that an engine
//! stores after a population's scores.

use super::Population;
use crate::algorithm::State;
use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::pareto::{ObjectiveVectors, ParetoSet};
use crate::engine::{Readback, Span, Step};
use crate::problem::Solution;
use crate::problem::score::{Point, Score, Scores};
use crate::run::config::Config;

/// The most numbers that all of an engine's runs fetch in one step.
const BLOCK_NUMBERS: usize = 1 << 22;

/// The auxiliary values that hold the objectives of some rows, if there are several.
pub(crate) fn objectives_of(config: &Config, rows: Span) -> Option<Span> {
    let first = config
        .workload
        .region(rows.place.region)
        .first_aux(config.space.constrained);
    let each = config.space.objectives;
    (each > 0).then(|| rows.place.span(first + rows.start * each, rows.len * each))
}

fn keep_non_dominated(pareto_set: &mut ParetoSet, dim: usize, objectives: usize) {
    fn pick<T: Copy>(all: &[T], each: usize, chosen: &[u32]) -> Vec<T> {
        let parts = chosen
            .iter()
            .map(|&index| &all[index as usize * each..][..each]);
        parts.flatten().copied().collect()
    }
    let (values, all) = (
        &pareto_set.values,
        Vec::from_iter(0..pareto_set.rows.len() as u32),
    );
    let chosen = ObjectiveVectors { values, objectives }.non_dominated(&all);
    pareto_set.rows = pick(&pareto_set.rows, 1, &chosen);
    pareto_set.positions = pick(&pareto_set.positions, dim, &chosen);
    pareto_set.values = pick(&pareto_set.values, objectives, &chosen);
}

impl Population {
    /// Whether a loaded population seeks a front exactly if the problem has one, and can do so safely.
    pub(super) fn front_is_consistent(&self, config: &Config) -> bool {
        let (objectives, size) = (config.space.objectives, self.size);
        let State::Front(state) = &self.state else {
            return objectives == 0;
        };
        let scored = self.is_initialised().then_some(self.scored);
        state.is_consistent(objectives, config.space.dim(), size, scored)
    }

    /// Asks for the next rows of a front's last generation, unless all have come.
    pub fn fetch_front(&self, config: &Config, step: &mut Step) -> Option<Span> {
        let State::Front(state) = &self.state else {
            return None;
        };
        let start = state.pareto_set.fetched;
        let left = self.scored.checked_sub(start).filter(|&left| left > 0)?;
        let most = (BLOCK_NUMBERS / config.space.dim() / config.workload.runs).max(1);
        let rows = self.place().span(start, left.min(most));
        step.row_reads.push(rows);
        step.scalar_reads.extend(objectives_of(config, rows));
        Some(rows)
    }

    /// Takes in the `rows` that were fetched. After the last, it keeps the non-dominated points among
    /// the least violating, and returns the first, which is the population's best from then on.
    pub fn collect_front(
        &mut self,
        config: &Config,
        rows: Span,
        readback: &dyn Readback,
    ) -> Option<Point> {
        let State::Front(state) = &mut self.state else {
            return None;
        };
        let (dim, objectives) = (config.space.dim(), config.space.objectives);
        let scores = Scores::first(self.scored, &self.scalars, config.space.constrained);
        let (positions, mut values) = (readback.rows(rows), Vec::new());
        readback.scalars(objectives_of(config, rows)?, &mut values);
        let kept = state
            .kept
            .iter()
            .map(|&row| (row as usize, scores.get(row as usize)));
        let kept = kept.filter(|(_, score)| score.is_number());
        let least = kept
            .clone()
            .map(|(_, score)| score.violation)
            .fold(f64::INFINITY, f64::min);
        let pareto_set = &mut state.pareto_set;
        pareto_set.fetched = rows.start + rows.len;
        for (row, score) in kept {
            if score.violation == least && (rows.start..pareto_set.fetched).contains(&row) {
                let index = row - rows.start;
                pareto_set.rows.push(row as u32);
                pareto_set
                    .positions
                    .extend(&positions[index * dim..][..dim]);
                pareto_set
                    .values
                    .extend(&values[index * objectives..][..objectives]);
            }
        }
        if pareto_set.fetched < self.scored {
            return None;
        }
        keep_non_dominated(pareto_set, dim, objectives);
        let first = *pareto_set.rows.first()?;
        let score = scores.get(first as usize);
        self.ranking = Some(Ranking::of_best(first, score, self.ranking.as_ref()?.need));
        let position = pareto_set.positions[..dim].to_vec();
        Some(Point { position, score })
    }

    /// The objectives of a finished run's best point as the engines hold them, and its front.
    pub fn front(&self, config: &Config, best: Score) -> (Vec<f64>, Vec<Solution>) {
        let (dim, objectives) = (config.space.dim(), config.space.objectives);
        let State::Front(state) = &self.state else {
            return Default::default();
        };
        let ParetoSet {
            positions, values, ..
        } = &state.pareto_set;
        let first = values
            .get(..objectives)
            .map_or(vec![f64::NAN; objectives], <[_]>::to_vec);
        if best.violation > 0.0 {
            return (first, Vec::new());
        }
        let points = ObjectiveVectors { values, objectives };
        let solution = |index: u32| {
            let (position, values) = (&positions[index as usize * dim..][..dim], points.of(index));
            let score = Score {
                value: values[0],
                violation: 0.0,
            };
            config
                .solution(position.to_vec(), score)
                .with_objectives(values, config.space.goal)
        };
        let spread = points.spread(config.settings.front_size.unwrap_or(usize::MAX));
        (first, spread.into_iter().map(solution).collect())
    }
}
