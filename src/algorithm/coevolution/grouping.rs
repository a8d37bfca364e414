//! Finding which variables interact, by the recursive differential grouping of Sun, Kirley and
//! Halgamuge (2018).
//!
//! Two sets of variables interact if moving both from the base changes the value by other than the
//! sum of moving each. Only what exceeds the rounding of the values counts.

use std::ops::Range;

use rand::RngExt;

use crate::algorithm::common::stream::Stream;
use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;

/// A variable is moved by this share of its range. Long moves make large values, whose rounding
/// hides the weaker variables.
const MOVE: Range<f64> = 0.025..0.1;

/// Most variables must change the value by so many times its rounding, or nothing can be told.
const VISIBLE: f64 = 4.0;

#[derive(Clone, Debug)]
pub(super) struct Grouping {
    /// The base with each variable moved a little, and a point anywhere in the starting box.
    pub near: Vec<f64>,
    pub far: Vec<f64>,
    /// The value at the base, and the largest magnitude there or at `near`.
    pub level: f64,
    pub magnitude: f64,
    pub groups: Vec<Vec<usize>>,
    /// The variables that are in no group yet.
    pub rest: Vec<usize>,
    pub phase: Phase,
    /// The values of the phase's points, as far as they have been told.
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) enum Phase {
    /// Each variable against all the others.
    Screening,
    /// The last group against parts of the rest, which are halved while they interact.
    Growing(Halves),
    /// Whether the groups add up at the far point too.
    Checking,
}

#[derive(Clone, Debug)]
pub(super) struct Halves {
    /// Pairs of a start and an end in the rest.
    pub ends: Vec<usize>,
    /// The places there of the variables that will join.
    pub joining: Vec<usize>,
}

pub(super) enum Verdict {
    Pending,
    Found(Vec<Vec<usize>>),
    /// Noise, rounding or a value that is no number stands in the way.
    Defeated,
}

impl Grouping {
    pub fn new(space: Space, base: &[f64], stream: Stream) -> Self {
        let (mut near, mut far, mut generator) = (base.to_vec(), base.to_vec(), stream.generator());
        let axes = UnitBox::new(space).axes;
        for axis in &axes {
            let index = axis.variable;
            let here = axis.coordinate(space, base[index]);
            let length = (axis.width * generator.random_range(MOVE)).max(axis.grain(space, here));
            let rises =
                here + length < axis.upper && (generator.random() || here - length <= axis.lower);
            near[index] = axis.value(space, here + if rises { length } else { -length });
            far[index] = axis.value_at(space, generator.random());
        }
        let fixed = (0..base.len()).filter(|&index| Axis::new(space, index).is_none());
        Self {
            near,
            far,
            level: 0.0,
            magnitude: 0.0,
            groups: fixed.map(|index| vec![index]).collect(),
            rest: axes.iter().map(|axis| axis.variable).collect(),
            phase: Phase::Screening,
            values: Vec::new(),
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let phase_fits = match &self.phase {
            Phase::Growing(Halves { ends, joining }) => !self.groups.is_empty()
                && ends.chunks(2).all(
                    |pair| matches!(*pair, [start, end] if start < end && end <= self.rest.len()),
                )
                && joining.iter().all(|&place| place < self.rest.len()),
            _ => true,
        };
        let mut variables = self.groups.iter().flatten().chain(&self.rest);
        phase_fits
            && (self.near.len(), self.far.len()) == (dim, dim)
            && variables.all(|&index| index < dim)
            && self.values.len() < self.count()
    }

    fn count(&self) -> usize {
        match &self.phase {
            Phase::Screening => 3 + 2 * self.rest.len(),
            Phase::Growing(halves) => 1 + halves.ends.len(),
            Phase::Checking => 1 + self.groups.len(),
        }
    }

    /// Appends the next of the phase's points, at most `room`.
    pub fn propose(&self, base: &[f64], room: usize, points: &mut Vec<f64>) {
        for number in (self.values.len()..self.count()).take(room) {
            let start = points.len();
            points.extend_from_slice(base);
            self.write(number, base, &mut points[start..]);
        }
    }

    fn write(&self, number: usize, base: &[f64], point: &mut [f64]) {
        let mut take = |from: &[f64], variables: &[usize]| {
            variables
                .iter()
                .for_each(|&index| point[index] = from[index]);
        };
        let last = self.groups.last().map_or(&[][..], Vec::as_slice);
        match (&self.phase, number) {
            // The base twice, to see noise.
            (Phase::Screening, 0 | 1) => {}
            (Phase::Screening, 2) => take(&self.near, &self.rest),
            (Phase::Screening, _) => {
                let one = &[self.rest[(number - 3) / 2]];
                if number.is_multiple_of(2) {
                    take(&self.near, &self.rest);
                    take(base, one);
                } else {
                    take(&self.near, one);
                }
            }
            (Phase::Growing(_), 0) => take(&self.near, last),
            (Phase::Growing(Halves { ends, .. }), _) => {
                let first = (number - 1) / 2 * 2;
                take(&self.near, &self.rest[ends[first]..ends[first + 1]]);
                take(
                    &self.near,
                    if number.is_multiple_of(2) { last } else { &[] },
                );
            }
            (Phase::Checking, 0) => point.copy_from_slice(&self.far),
            (Phase::Checking, _) => take(&self.far, &self.groups[number - 1]),
        }
    }

    /// What rounding may make of a sum of `count` values, of which none exceeds those `seen`.
    pub fn tolerance(&self, space: Space, count: usize, seen: &[f64]) -> f64 {
        let largest = seen
            .iter()
            .fold(self.magnitude, |most, each| most.max(each.abs()));
        let roundings = (space.variables.len() as f64).sqrt() + 2.0;
        largest * space.precision.epsilon() / 2.0 * roundings * count as f64
    }

    fn interact(&self, space: Space, one: f64, other: f64, both: f64) -> bool {
        let excess = (both - other) - (one - self.level);
        excess.abs() > self.tolerance(space, 4, &[one, other, both])
    }

    pub fn learn(&mut self, space: Space, values: impl Iterator<Item = f64>) -> Verdict {
        self.values.extend(values);
        if self.values.len() < self.count() {
            return Verdict::Pending;
        }
        let values = std::mem::take(&mut self.values);
        match std::mem::replace(&mut self.phase, Phase::Checking) {
            _ if values.iter().any(|value| !value.is_finite()) => Verdict::Defeated,
            Phase::Screening => self.screen(space, &values),
            Phase::Growing(halves) => self.grow(space, halves, &values),
            Phase::Checking => {
                let parts: f64 = values[1..].iter().map(|value| value - self.level).sum();
                let excess = values[0] - self.level - parts;
                if excess.abs() > self.tolerance(space, 2 * values.len(), &values) {
                    return Verdict::Defeated;
                }
                self.groups
                    .iter_mut()
                    .for_each(|group| group.sort_unstable());
                self.groups.sort_unstable();
                Verdict::Found(std::mem::take(&mut self.groups))
            }
        }
    }

    fn screen(&mut self, space: Space, values: &[f64]) -> Verdict {
        let (level, again, all) = (values[0], values[1], values[2]);
        (self.level, self.magnitude) = (level, level.abs().max(all.abs()));
        let (pairs, least) = (
            values[3..].chunks(2),
            VISIBLE * self.tolerance(space, 4, &[]),
        );
        let visible = pairs.clone().filter(|pair| (pair[0] - level).abs() > least);
        if level != again || 2 * visible.count() <= self.rest.len() {
            return Verdict::Defeated;
        }
        for (index, pair) in std::mem::take(&mut self.rest).into_iter().zip(pairs) {
            match self.interact(space, pair[0], pair[1], all) {
                true => self.rest.push(index),
                false => self.groups.push(vec![index]),
            }
        }
        self.go_on(false)
    }

    fn grow(
        &mut self,
        space: Space,
        Halves { ends, mut joining }: Halves,
        values: &[f64],
    ) -> Verdict {
        let mut halves = Vec::new();
        for (part, pair) in ends.chunks(2).zip(values[1..].chunks(2)) {
            let (start, middle, end) = (part[0], part[0].midpoint(part[1]), part[1]);
            match self.interact(space, values[0], pair[0], pair[1]) {
                true if middle == start => joining.push(start),
                true => halves.extend([start, middle, middle, end]),
                false => {}
            }
        }
        if !halves.is_empty() {
            self.phase = Phase::Growing(Halves {
                ends: halves,
                joining,
            });
            return Verdict::Pending;
        }
        joining.sort_unstable();
        joining.dedup();
        let joined = joining.iter().rev().map(|&place| self.rest.remove(place));
        if let Some(last) = self.groups.last_mut() {
            last.extend(joined);
        }
        self.go_on(!joining.is_empty())
    }

    /// Tries the last group against the rest again if it has `grown`, and otherwise opens another.
    fn go_on(&mut self, grown: bool) -> Verdict {
        if !grown && !self.rest.is_empty() {
            self.groups.push(vec![self.rest.remove(0)]);
        }
        if !self.rest.is_empty() {
            let (ends, joining) = (vec![0, self.rest.len()], Vec::new());
            self.phase = Phase::Growing(Halves { ends, joining });
        }
        Verdict::Pending
    }
}
