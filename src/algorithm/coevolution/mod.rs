//! Finds the groups of variables that interact, and then searches them side by side.
//!
//! A generation holds the shared point and, for each group that has a turn, a few points that differ
//! from it in that group alone. The groups' shares of the value add up, so all their gains are kept.

mod grouping;
mod line;
mod part;
pub(crate) mod stored;

use super::CmaEs;
use super::common::sampler::{Sampler, Told};
use super::common::stream::Stream;
use crate::numerics::space::Space;
use crate::problem::score::Scores;
use grouping::{Grouping, Verdict};
use part::Part;

/// A part that pays less than this share of the best one gets only one turn in so many.
const POOR_PAY: f64 = 0.01;
const POOR_TURNS: u32 = 8;

/// The groups were wrong if their gains together lose this share of all that had been gained.
const SETBACK: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Cooperation {
    settings: CmaEs,
    /// A generation is full at `width` points, and never has more than `room`.
    width: usize,
    room: usize,
    shared: Vec<f64>,
    /// Its first and its latest value, and a change in it that rounding could explain.
    first_value: f64,
    value: f64,
    tolerance: f64,
    /// Present until the groups are known.
    grouping: Option<Box<Grouping>>,
    groups: Vec<Vec<usize>>,
    parts: Vec<Part>,
    /// The part that is asked next.
    cursor: usize,
    /// The parts' evaluations so far, and those after which the resting ones are woken at the latest.
    evaluations: u64,
    wake_at: u64,
    /// The parts that have a turn in the generation under way.
    turns: Vec<usize>,
}

impl Cooperation {
    pub fn new(
        settings: CmaEs,
        space: Space,
        start: &[f64],
        width: usize,
        room: usize,
        stream: Stream,
    ) -> Self {
        Self {
            settings,
            width: width.min(room),
            room,
            shared: start.to_vec(),
            first_value: 0.0,
            value: 0.0,
            tolerance: 0.0,
            grouping: Some(Box::new(Grouping::new(space, start, stream))),
            groups: Vec::new(),
            parts: Vec::new(),
            cursor: 0,
            evaluations: 0,
            wake_at: 0,
            turns: Vec::new(),
        }
    }

    /// Each group's variables in order, if they are known.
    pub fn groups(&self) -> Option<&[Vec<usize>]> {
        (!self.groups.is_empty()).then_some(&self.groups)
    }

    fn learn_groups(&mut self, space: Space, mut grouping: Box<Grouping>, scores: Scores) {
        match grouping.learn(space, scores.iter().map(|score| score.value)) {
            Verdict::Pending => self.grouping = Some(grouping),
            Verdict::Defeated => {}
            Verdict::Found(groups) => {
                let part = |group: &Vec<usize>| {
                    Part::new(&self.settings, space, group, &self.shared, self.room - 1)
                };
                self.parts = groups.iter().filter_map(part).collect();
                // One group is the whole space, which others search.
                if matches!(&self.parts[..], [only] if only.size() > 1) {
                    self.parts.clear();
                }
                (self.first_value, self.value) = (grouping.level, grouping.level);
                self.tolerance = grouping.tolerance(space, 4 * groups.len(), &[]);
                self.groups = groups;
            }
        }
    }

    fn wake(&mut self, space: Space, stream: Stream) {
        let rounding = space.rounding(self.value);
        self.wake_at = 2 * self.evaluations;
        for (number, part) in self
            .parts
            .iter_mut()
            .enumerate()
            .filter(|(_, part)| part.is_resting())
        {
            let stream = stream.child(number as u64);
            part.wake(
                &self.settings,
                space,
                &self.shared,
                self.room - 1,
                rounding,
                stream,
            );
        }
        if self.parts.iter().all(Part::is_resting) {
            self.parts.clear();
        }
    }

    /// Goes round the parts once, or until the generation is full.
    fn deal_turns(&mut self) {
        let awake = self.parts.iter().filter(|part| !part.is_resting());
        let fair = POOR_PAY * awake.fold(0.0, |most, part| part.pay.max(most));
        let (count, mut points) = (self.parts.len(), 1);
        self.turns.clear();
        for _ in 0..count {
            let part = &mut self.parts[self.cursor];
            if !part.is_resting() {
                if points >= self.width.max(2) || points + part.size() > self.room {
                    break;
                }
                part.missed += 1;
                if part.pay >= fair || part.missed >= POOR_TURNS {
                    (part.missed, points) = (0, points + part.size());
                    self.turns.push(self.cursor);
                }
            }
            self.cursor = (self.cursor + 1) % count;
        }
    }
}

impl Sampler for Cooperation {
    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        if let Some(grouping) = &self.grouping {
            return grouping.propose(&self.shared, self.width, points);
        }
        // The last generation of all has the shared point alone, so that its gains are evaluated too.
        if self.evaluations >= self.wake_at || self.parts.iter().all(Part::is_resting) {
            self.wake(space, stream.child(u64::MAX));
        }
        self.deal_turns();
        points.extend_from_slice(&self.shared);
        for &number in &self.turns {
            self.parts[number].propose(space, stream.child(number as u64), &self.shared, points);
        }
    }

    fn learn(&mut self, space: Space, Told { scores, .. }: Told) {
        if let Some(grouping) = self.grouping.take() {
            return self.learn_groups(space, grouping, scores);
        }
        let value = scores.get(0).value;
        let allowed = self
            .tolerance
            .max(SETBACK * (self.first_value - self.value));
        if !value.is_finite() || value > self.value + allowed {
            self.groups.clear();
            return self.parts.clear();
        }
        let rises: Vec<_> = scores.iter().map(|score| score.value - value).collect();
        let mut rest = &rises[1..];
        for &number in &self.turns {
            let own;
            (own, rest) = rest.split_at(self.parts[number].size());
            self.parts[number].learn(space, own, space.rounding(value), &mut self.shared);
        }
        (self.value, self.evaluations) = (value, self.evaluations + rises.len() as u64);
    }

    fn is_over(&self) -> bool {
        self.grouping.is_none() && self.parts.is_empty()
    }

    fn is_consistent(&self, dim: usize, room: usize) -> bool {
        self.shared.len() == dim
            && (5..=room).contains(&self.room)
            && (1..=self.room).contains(&self.width)
            && (self.cursor < self.parts.len() || self.parts.is_empty())
            && self
                .grouping
                .iter()
                .all(|grouping| grouping.is_consistent(dim))
            && self
                .parts
                .iter()
                .all(|part| part.is_consistent(dim, self.room - 1))
    }
}
