//! Adding a rising share of the violation to every objective, so that a front can spread along an
//! equality. With feasible points first, it would stay in clumps around the first that were found.

use crate::problem::score::Scores;

/// The share of the budget after which the constraints are enforced, and the decades by which the
/// penalty has risen by then.
const END: f64 = 0.9;
const DECADES: f64 = 2.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Penalty {
    /// What a violation of 1 adds to each objective at first is its interquartile range, or if that
    /// is 0 its whole range. These are halves of that, which cannot overflow. With none, the
    /// constraints are enforced from the start.
    pub(super) half_spans: Vec<f64>,
}

impl Penalty {
    /// For a first population with these `values`.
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
        let rise = 2.0 * libm::exp10(DECADES * progress / END);
        for (point, score) in values.chunks_mut(self.half_spans.len()).zip(scores.iter()) {
            for (value, half_span) in point.iter_mut().zip(&self.half_spans) {
                *value = (*value + half_span * score.violation * rise).min(f64::MAX);
            }
        }
        Some(values)
    }
}
