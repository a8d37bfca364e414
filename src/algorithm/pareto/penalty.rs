//! A dynamic penalty: a growing multiple of the violation is added to every objective, so that the
//! front can spread along an equality. Ranking feasible points first would leave it in clumps.

use crate::problem::score::Scores;

/// The constraints are enforced after the fraction `END` of the budget. By then the penalty has
/// grown by the factor 10^`DECADES`.
const END: f64 = 0.9;
const DECADES: f64 = 2.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Penalty {
    /// Half of each objective's initial penalty coefficient, which is its interquartile range or,
    /// if that is 0, its range. Halves cannot overflow. If empty, constraints are always enforced.
    pub(super) half_spans: Vec<f64>,
}

impl Penalty {
    /// Scales the penalty to an initial population with these objective `values`.
    pub fn new(values: &[f64], objectives: usize, scores: Scores) -> Self {
        let half_span = |axis: usize| {
            let points = values.chunks(objectives).zip(scores.iter());
            let finite = points.filter(|(_, score)| score.is_number());
            let mut halves: Vec<_> = finite.map(|(values, _)| values[axis] / 2.0).collect();
            halves.sort_unstable_by(f64::total_cmp);
            let quartile = |number: usize| halves.get(number * halves.len() / 4).unwrap_or(&0.0);
            let whole = halves.last().map_or(0.0, |last| last - halves[0]);
            let inner = quartile(3) - quartile(1);
            if inner > 0.0 { inner } else { whole }
        };
        let mut half_spans: Vec<_> = (0..objectives).map(half_span).collect();
        // With no penalty at all, nothing would lead to the constraints.
        if half_spans.iter().all(|&span| span == 0.0) {
            half_spans.clear();
        }
        Self { half_spans }
    }

    /// The `values` with their penalties, or `None` once the constraints are enforced.
    pub fn apply(&self, values: &[f64], scores: Scores, progress: f64) -> Option<Vec<f64>> {
        let mut values =
            (progress < END && !self.half_spans.is_empty()).then(|| values.to_vec())?;
        let growth = 2.0 * libm::exp10(DECADES * progress / END);
        for (point, score) in values.chunks_mut(self.half_spans.len()).zip(scores.iter()) {
            for (value, half_span) in point.iter_mut().zip(&self.half_spans) {
                *value = (*value + half_span * score.violation * growth).min(f64::MAX);
            }
        }
        Some(values)
    }
}
