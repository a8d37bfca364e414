//! A bounded quasi-Newton search that asks for batches of points and is told their scores.
//!
//! Nocedal, "Updating quasi-Newton matrices with limited storage", 1980, with the active set of
//! Bertsekas, "Projected Newton methods for optimization problems with simple constraints", 1982.
//!
//! An iteration estimates the gradient by differences and then searches along a projected line.
//! Gradients, directions and moves are in units of each variable's scale.

mod differences;
mod iteration;
mod line;
mod memory;
pub(crate) mod stored;
#[cfg(test)]
mod tests;

use crate::algorithm::common::searcher::Searcher;
use crate::numerics::space::Space;
use crate::numerics::vectors::{dot, magnitude};
use crate::problem::score::{Point, Score};
use crate::problem::{Precision, Variable};
use differences::{Differences, Probe};
use line::Line;
use memory::Memory;

#[derive(Clone, Debug)]
pub(crate) struct Search {
    best: Point,
    /// Where the iteration stands. A probe of the gradient may be better.
    current: Point,
    evaluations_left: u64,
    /// The length that counts as 1 for each variable. Empty until the first ask.
    scales: Vec<f64>,
    differences: Differences,
    memory: Memory,
    /// Iterations in a row that gained far less than the gradient promised.
    poor_iterations: u32,
    /// Remedies tried since the last good iteration.
    remedies: u32,
    phase: Phase,
    /// The scores of the phase's points, as far as they have been told.
    scores: Vec<Score>,
}

#[derive(Clone, Debug)]
enum Phase {
    Start,
    Gradient(Vec<Probe>),
    Line(Line),
    Finished,
}

impl Search {
    pub fn new(start: Vec<f64>, score: Score, budget: u64) -> Self {
        let current = Point {
            position: start,
            score,
        };
        Self {
            best: current.clone(),
            current,
            evaluations_left: budget,
            scales: Vec::new(),
            differences: Differences::default(),
            memory: Memory::default(),
            poor_iterations: 0,
            remedies: 0,
            phase: Phase::Start,
            scores: Vec::new(),
        }
    }

    /// How many points of this phase lack a score and fit the budget.
    fn waiting(&self) -> usize {
        let planned = match &self.phase {
            Phase::Start | Phase::Finished => 0,
            Phase::Gradient(probes) => probes.len(),
            Phase::Line(line) => line.lengths().len(),
        };
        let affordable = usize::try_from(self.evaluations_left).unwrap_or(usize::MAX);
        planned.saturating_sub(self.scores.len()).min(affordable)
    }

    fn append_point(&self, space: Space, index: usize, points: &mut Vec<f64>) {
        let origin = &self.current.position;
        match &self.phase {
            Phase::Start | Phase::Finished => {}
            Phase::Gradient(probes) => probes[index].append(origin, points),
            Phase::Line(line) => {
                points.extend(line.point(space, origin, &self.scales, line.lengths()[index]));
            }
        }
    }
}

impl Searcher for Search {
    fn ask(
        &mut self,
        variables: &[Variable],
        precision: Precision,
        limit: usize,
        points: &mut Vec<f64>,
    ) -> usize {
        let space = Space {
            variables,
            precision,
        };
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
        let space = Space {
            variables,
            precision,
        };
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
        let is_prepared = || are_lengths(&self.scales, dim) && self.differences.is_consistent(dim);
        let phase_fits = match &self.phase {
            Phase::Start | Phase::Finished => self.scores.is_empty(),
            Phase::Gradient(probes) => {
                is_prepared() && self.waiting() > 0 && probes.iter().all(|probe| probe.fits(dim))
            }
            Phase::Line(line) => is_prepared() && self.waiting() > 0 && line.is_consistent(dim),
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

    /// What is minimised from here: the violation until it is zero, and then the value.
    /// Infinite for a score that is of no use.
    fn merit_of(&self, score: Score) -> f64 {
        match self.is_feasible() {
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
