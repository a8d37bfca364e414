//! Following a narrow, curved valley, after the ravine method of Gelfand and Tsetlin.
//!
//! A step that stays inside such a valley is tiny. So each stride goes far along the tangent, out
//! of the valley, and a short L-BFGS search descends to the floor again. If that point is better,
//! the next stride is twice the last move. If not, the stride is halved and reversed.

use super::UnitBox;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Score};

/// The budget of each descent, in finite-difference gradients.
const GRADIENTS: u64 = 16;

#[derive(Clone, Debug)]
pub(super) struct Ravine {
    /// The next stride from the best point, in the unit box. The search ends below `least_stride`.
    pub stride: Vec<f64>,
    pub least_stride: f64,
    /// `None` until the end of the stride has been evaluated.
    pub descent: Option<HostSearch>,
}

impl Ravine {
    pub fn is_consistent(&self, dim: usize) -> bool {
        (self.descent.iter()).all(|descent| descent.searcher().is_consistent(dim))
    }

    /// Appends up to `capacity` points, or none if the search is over, and improves `best`.
    pub fn propose(
        &mut self,
        unit_box: &UnitBox,
        best: &mut Point,
        capacity: usize,
        points: &mut Vec<f64>,
    ) {
        let (space, mut from) = (unit_box.space, unit_box.place(&best.position));
        if let Some(searcher) = self.descent.as_mut().map(HostSearch::searcher_mut) {
            if searcher.ask(space.variables, space.precision, capacity, points) > 0 {
                return;
            }
            let (position, score) = searcher.best();
            // A descent that moves further than the stride itself has found another basin.
            let is_near = unit_box.distance(position, &best.position) <= 2.0 * length(&self.stride);
            if is_near && score.beats(best.score) {
                let to = unit_box.place(position);
                self.stride = to.iter().zip(&from).map(|(a, b)| 2.0 * (a - b)).collect();
                (best.position, best.score, from) = (position.to_vec(), score, to);
            } else {
                self.stride.iter_mut().for_each(|each| *each /= -2.0);
            }
            self.descent = None;
        }
        let length = length(&self.stride);
        if length > self.least_stride && length.is_finite() {
            let mut end = best.position.clone();
            for ((axis, from), stride) in unit_box.axes.iter().zip(from).zip(&self.stride) {
                if space.can_move(axis.variable) {
                    end[axis.variable] = axis.value(space, (from + stride) * axis.width);
                }
            }
            points.extend(end);
        }
    }

    /// Takes the scores of the proposed `points`.
    pub fn learn(&mut self, unit_box: &UnitBox, points: &[f64], scores: &[Score]) {
        let space = unit_box.space;
        if let Some(descent) = &mut self.descent {
            return (descent.searcher_mut()).tell(space.variables, space.precision, scores, &[]);
        }
        let (budget, none) = (
            GRADIENTS * (points.len() as u64 + 1),
            Constraints::default(),
        );
        self.descent = Some(HostMethod::Lbfgs.start(points.to_vec(), scores[0], budget, none));
    }
}

pub(super) fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|each| each * each).sum::<f64>().sqrt()
}
