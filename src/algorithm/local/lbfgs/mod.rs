//! L-BFGS with bounds and finite-difference gradients, as an ask-and-tell search.
//!
//! Nocedal, "Updating quasi-Newton matrices with limited storage", 1980, with the active set of
//! Bertsekas, "Projected Newton methods for optimization problems with simple constraints", 1982.
//!
//! Unlike L-BFGS-B it has no Cauchy point and no Wolfe line search, and it stops when its fallbacks
//! run out, not at a tolerance. Gradients and steps are in units of each variable's scale.

mod gradient;
mod iteration;
mod line_search;
mod memory;
pub(crate) mod stored;
#[cfg(test)]
mod tests;

use crate::algorithm::common::searcher::Searcher;
use crate::numerics::differences::Probe;
use crate::numerics::space::Space;
use crate::numerics::vectors::{dot, max_norm};
use crate::problem::score::{Point, Score};
use crate::problem::{Precision, Variable};
use gradient::Differences;
use line_search::LineSearch;
use memory::Memory;

#[derive(Clone, Debug)]
pub(crate) struct Lbfgs {
    style: Style,
    best: Point,
    /// The current iterate. A probe of the gradient may be better.
    current: Point,
    evaluations_left: u64,
    /// The length that counts as 1 for each variable. Empty until the first ask.
    scales: Vec<f64>,
    differences: Differences,
    memory: Memory,
    /// Consecutive iterations whose decrease was far from the predicted one.
    poor_iterations: u32,
    /// The fallbacks tried since the last good iteration.
    fallbacks: u32,
    phase: Phase,
    /// The scores of the phase's points, as far as they have been told.
    scores: Vec<Score>,
}

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    /// Polishing a good point: near-exact line searches, and H₀ from the latest curvature.
    Precise,
    /// Descending from afar in few evaluations: looser line searches, and H₀ from the least
    /// curvature seen. BFGS corrects an H that is too large much sooner than one that is too small.
    Frugal,
    /// As `Frugal`, with wider first differences, which see through an objective's numerical noise.
    Coarse,
}

#[derive(Clone, Debug)]
enum Phase {
    Start,
    Gradient(Vec<Probe>),
    LineSearch(LineSearch),
    Finished,
}

impl Lbfgs {
    pub fn new(position: Vec<f64>, score: Score, budget: u64) -> Self {
        let current = Point { position, score };
        Self {
            style: Style::Precise,
            best: current.clone(),
            current,
            evaluations_left: budget,
            scales: Vec::new(),
            differences: Differences::default(),
            memory: Memory::default(),
            poor_iterations: 0,
            fallbacks: 0,
            phase: Phase::Start,
            scores: Vec::new(),
        }
    }

    pub fn with_style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// How many points of this phase lack a score and fit the budget.
    fn waiting(&self) -> usize {
        let planned = match &self.phase {
            Phase::Start | Phase::Finished => 0,
            Phase::Gradient(probes) => probes.len(),
            Phase::LineSearch(line) => line.lengths.len(),
        };
        let affordable = usize::try_from(self.evaluations_left).unwrap_or(usize::MAX);
        planned.saturating_sub(self.scores.len()).min(affordable)
    }

    fn append_point(&self, space: Space, index: usize, points: &mut Vec<f64>) {
        let origin = &self.current.position;
        match &self.phase {
            Phase::Start | Phase::Finished => {}
            Phase::Gradient(probes) => probes[index].append(origin, points),
            Phase::LineSearch(line) => {
                points.extend(line.point(space, origin, &self.scales, line.lengths[index]));
            }
        }
    }
}

impl Searcher for Lbfgs {
    fn ask(
        &mut self,
        variables: &[Variable],
        precision: Precision,
        limit: usize,
        points: &mut Vec<f64>,
    ) -> usize {
        let space = Space::new(variables, precision);
        if matches!(self.phase, Phase::Start) {
            self.begin(space);
        }
        let count = self.waiting().min(limit);
        for index in (self.scores.len()..).take(count) {
            self.append_point(space, index, points);
        }
        count
    }

    fn tell(&mut self, variables: &[Variable], precision: Precision, scores: &[Score], _: &[f64]) {
        let space = Space::new(variables, precision);
        let mut winner = None;
        for &score in scores.iter().take(self.waiting()) {
            if score.beats(self.best.score) {
                (winner, self.best.score) = (Some(self.scores.len()), score);
            }
            self.scores.push(score);
            self.evaluations_left -= 1;
        }
        if let Some(index) = winner {
            let mut position = Vec::new();
            self.append_point(space, index, &mut position);
            self.best.position = position;
        }
        if self.waiting() == 0 {
            self.advance(space);
        }
    }

    fn best(&self) -> (&[f64], Score) {
        (&self.best.position, self.best.score)
    }

    fn is_consistent(&self, dim: usize) -> bool {
        let fits = |probe: &Probe| probe.variable < dim && probe.position.is_finite();
        let is_ready = are_lengths(&self.scales, dim) && are_lengths(&self.differences.steps, dim);
        let phase_fits = match &self.phase {
            Phase::Start | Phase::Finished => self.scores.is_empty(),
            Phase::Gradient(probes) => is_ready && self.waiting() > 0 && probes.iter().all(fits),
            Phase::LineSearch(line) => is_ready && self.waiting() > 0 && line.is_consistent(dim),
        };
        phase_fits
            && are_finite(&self.best.position, dim)
            && are_finite(&self.current.position, dim)
            && self.memory.is_consistent(dim)
    }
}

impl Point {
    fn is_feasible(&self) -> bool {
        self.score.violation == 0.0
    }

    /// The merit function at this iterate: the violation while the iterate is infeasible, and then
    /// the objective, with an infinite barrier at infeasible and non-finite points.
    fn merit_of(&self, score: Score) -> f64 {
        match self.is_feasible() {
            false if self.score.is_number() => score.strict_violation(),
            false => score.violation,
            true if score.violation == 0.0 && score.value.is_finite() => score.value,
            true => f64::INFINITY,
        }
    }

    fn merit(&self) -> f64 {
        self.merit_of(self.score)
    }
}

fn are_finite(values: &[f64], dim: usize) -> bool {
    values.len() == dim && values.iter().all(|value| value.is_finite())
}

fn are_lengths(values: &[f64], dim: usize) -> bool {
    are_finite(values, dim) && values.iter().all(|&value| value > 0.0)
}
