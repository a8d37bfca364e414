//! Cooperative coevolution: differential grouping, then a search of each group of variables.
//!
//! A generation holds the context vector and, for each scheduled group, a few points that differ
//! from it in that group alone. Unlike in the usual round robin, the groups are searched side by
//! side: the objective is additively separable over them, so all their gains are kept at once.

mod grouping;
mod line_search;
pub(crate) mod stored;
mod subproblem;

use super::CmaEs;
use super::common::sampler::{Sampler, Told};
use super::common::stream::Stream;
use crate::numerics::space::Space;
use crate::problem::score::Scores;
use grouping::{Grouping, Outcome};
use subproblem::{Solver, Subproblem};

/// A subproblem whose contribution is below `LOW_CONTRIBUTION` times the largest is scheduled only
/// once in `LOW_PERIOD` cycles.
const LOW_CONTRIBUTION: f64 = 0.01;
const LOW_PERIOD: u32 = 8;

/// The grouping is rejected if combining the gains loses this fraction of the total gain so far.
const MAX_LOSS: f64 = 1e-6;

#[derive(Clone, Debug, Default)]
pub(crate) struct Coevolution {
    settings: CmaEs,
    /// A generation is full at `width` points, and never has more than `capacity`.
    width: usize,
    capacity: usize,
    context: Vec<f64>,
    /// The context vector's first value.
    first_value: f64,
    /// The context vector's latest value.
    value: f64,
    /// The change in value that rounding could explain.
    tolerance: f64,
    /// Present until the groups are known.
    grouping: Option<Box<Grouping>>,
    groups: Vec<Vec<usize>>,
    parts: Vec<Subproblem>,
    /// The next subproblem in the cycle.
    cursor: usize,
    /// The subproblems' evaluations so far.
    evaluations: u64,
    /// Resting subproblems resume at the latest when `evaluations` reaches this count.
    wake_at: u64,
    /// The subproblems that have points in the current generation.
    turns: Vec<usize>,
}

impl Coevolution {
    pub fn new(
        settings: CmaEs,
        space: Space,
        start: &[f64],
        width: usize,
        capacity: usize,
        stream: Stream,
    ) -> Self {
        Self {
            settings,
            width: width.min(capacity),
            capacity,
            context: start.to_vec(),
            grouping: Some(Box::new(Grouping::new(space, start, stream))),
            ..Self::default()
        }
    }

    /// Each group's variables in order, if they are known.
    pub fn groups(&self) -> Option<&[Vec<usize>]> {
        (!self.groups.is_empty()).then_some(&self.groups)
    }

    fn learn_groups(&mut self, space: Space, mut grouping: Box<Grouping>, scores: Scores) {
        match grouping.learn(space, scores.iter().map(|score| score.value)) {
            Outcome::Pending => self.grouping = Some(grouping),
            Outcome::Failed => {}
            Outcome::Found(groups) => {
                let part = |group: &Vec<usize>| {
                    Subproblem::new(
                        &self.settings,
                        space,
                        group,
                        &self.context,
                        self.capacity - 1,
                    )
                };
                self.parts = groups.iter().filter_map(part).collect();
                // A single group is the whole problem, which other algorithms search.
                if matches!(&self.parts[..], [only] if only.size() > 1) {
                    self.parts.clear();
                }
                (self.first_value, self.value) = (grouping.f_base, grouping.f_base);
                self.tolerance = grouping.tolerance(space, 4 * groups.len(), &[]);
                self.groups = groups;
            }
        }
    }

    fn wake(&mut self, space: Space, stream: Stream) {
        let rounding = space.rounding(self.value);
        self.wake_at = 2 * self.evaluations;
        let (settings, capacity) = (&self.settings, self.capacity - 1);
        let parts = self.parts.iter_mut().enumerate();
        for (number, part) in parts.filter(|(_, part)| part.is_resting()) {
            let stream = stream.child(number as u64);
            match &mut part.solver {
                Solver::Line(line) => line.wake(),
                Solver::Group(group) => {
                    group.wake(settings, space, &self.context, capacity, rounding, stream)
                }
            }
        }
        if self.parts.iter().all(Subproblem::is_resting) {
            self.parts.clear();
        }
    }

    /// Schedules subproblems for one cycle, or until the generation is full.
    fn schedule(&mut self) {
        let awake = self.parts.iter().filter(|part| !part.is_resting());
        let threshold =
            LOW_CONTRIBUTION * awake.fold(0.0, |most, part| part.contribution.max(most));
        let (count, mut points) = (self.parts.len(), 1);
        self.turns.clear();
        for _ in 0..count {
            let part = &mut self.parts[self.cursor];
            if !part.is_resting() {
                if points >= self.width.max(2) || points + part.size() > self.capacity {
                    break;
                }
                part.missed += 1;
                if part.contribution >= threshold || part.missed >= LOW_PERIOD {
                    (part.missed, points) = (0, points + part.size());
                    self.turns.push(self.cursor);
                }
            }
            self.cursor = (self.cursor + 1) % count;
        }
    }
}

impl Sampler for Coevolution {
    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        if let Some(grouping) = &self.grouping {
            return grouping.propose(&self.context, self.width, points);
        }
        // The last generation holds only the context vector, so that the last gains are evaluated.
        if self.evaluations >= self.wake_at || self.parts.iter().all(Subproblem::is_resting) {
            self.wake(space, stream.child(u64::MAX));
        }
        self.schedule();
        points.extend_from_slice(&self.context);
        for &number in &self.turns {
            self.parts[number].propose(space, stream.child(number as u64), &self.context, points);
        }
    }

    fn learn(&mut self, space: Space, Told { scores, .. }: Told) {
        if let Some(grouping) = self.grouping.take() {
            return self.learn_groups(space, grouping, scores);
        }
        let value = scores.get(0).value;
        let gained = self.first_value - self.value;
        let allowed = self.tolerance.max(MAX_LOSS * gained);
        if !value.is_finite() || value > self.value + allowed {
            self.groups.clear();
            return self.parts.clear();
        }
        let deltas: Vec<_> = scores.iter().map(|score| score.value - value).collect();
        let mut rest = &deltas[1..];
        for &number in &self.turns {
            let own;
            (own, rest) = rest.split_at(self.parts[number].size());
            self.parts[number].learn(space, own, space.rounding(value), &mut self.context);
        }
        (self.value, self.evaluations) = (value, self.evaluations + deltas.len() as u64);
    }

    fn is_over(&self) -> bool {
        self.grouping.is_none() && self.parts.is_empty()
    }

    fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let fits = |part: &Subproblem| part.is_consistent(dim, self.capacity - 1);
        self.context.len() == dim
            && (5..=capacity).contains(&self.capacity)
            && (1..=self.capacity).contains(&self.width)
            && (self.cursor < self.parts.len() || self.parts.is_empty())
            && self.grouping.iter().all(|each| each.is_consistent(dim))
            && self.parts.iter().all(fits)
    }
}
