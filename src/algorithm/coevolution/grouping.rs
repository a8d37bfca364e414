//! Recursive differential grouping (RDG), after Sun, Kirley and Halgamuge (2018).
//!
//! Two sets of variables interact if Δf of moving both from the base point differs from the sum of
//! their separate Δf by more than the rounding error. Unlike in RDG, moves are short, separable
//! variables are screened out first, and the groups are verified at a distant point.

use std::ops::Range;

use rand::RngExt;

use crate::algorithm::common::stream::Stream;
use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;

/// A variable's move, as a fraction of its range. Long moves make large values, whose rounding
/// error hides the weaker variables.
const MOVE: Range<f64> = 0.025..0.1;

/// Grouping fails unless most variables change f by this multiple of its rounding error.
const MIN_SIGNAL: f64 = 4.0;

#[derive(Clone, Debug)]
pub(super) struct Grouping {
    /// The base point with every variable moved, and `far`, a uniform point of the starting box.
    pub near: Vec<f64>,
    pub far: Vec<f64>,
    /// f at the base point, and `magnitude`, the larger |f| there or at `near`.
    pub f_base: f64,
    pub magnitude: f64,
    pub groups: Vec<Vec<usize>>,
    /// The variables that are in no group yet.
    pub rest: Vec<usize>,
    pub phase: Phase,
    /// The values received so far for this phase's points.
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) enum Phase {
    /// Tests each variable against all the others.
    Screening,
    /// Tests the last group against subsets of the rest, and halves those that interact.
    Growing(Halves),
    /// Tests that the groups' Δf add up at the far point too.
    Checking,
}

#[derive(Clone, Debug)]
pub(super) struct Halves {
    /// The subsets under test, as pairs of a start and an end index in `rest`.
    pub ends: Vec<usize>,
    /// The indices in `rest` of the variables that will join the last group.
    pub joining: Vec<usize>,
}

pub(super) enum Outcome {
    Pending,
    Found(Vec<Vec<usize>>),
    /// Noise, rounding error or a value that is not finite prevents grouping.
    Failed,
}

impl Grouping {
    pub fn new(space: Space, base: &[f64], stream: Stream) -> Self {
        let (mut near, mut far, mut generator) = (base.to_vec(), base.to_vec(), stream.generator());
        let axes = UnitBox::new(space).axes;
        for axis in &axes {
            let index = axis.variable;
            let here = axis.coordinate(space, base[index]);
            let length = (axis.width * generator.random_range(MOVE)).max(axis.grain(space, here));
            let upward =
                here + length < axis.upper && (generator.random() || here - length <= axis.lower);
            near[index] = axis.value(space, here + if upward { length } else { -length });
            far[index] = axis.value_at(space, generator.random());
        }
        let fixed = (0..base.len()).filter(|&index| Axis::new(space, index).is_none());
        Self {
            near,
            far,
            f_base: 0.0,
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
                && joining.iter().all(|&index| index < self.rest.len()),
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

    /// Appends at most `capacity` of this phase's remaining points.
    pub fn propose(&self, base: &[f64], capacity: usize, points: &mut Vec<f64>) {
        for number in (self.values.len()..self.count()).take(capacity) {
            let start = points.len();
            points.extend_from_slice(base);
            self.write(number, base, &mut points[start..]);
        }
    }

    fn write(&self, number: usize, base: &[f64], point: &mut [f64]) {
        let mut take = |from: &[f64], variables: &[usize]| {
            variables.iter().for_each(|&i| point[i] = from[i]);
        };
        let last = self.groups.last().map_or(&[][..], Vec::as_slice);
        match (&self.phase, number) {
            // The base point is evaluated twice, to detect noise.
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
                if number.is_multiple_of(2) {
                    take(&self.near, last);
                }
            }
            (Phase::Checking, 0) => point.copy_from_slice(&self.far),
            (Phase::Checking, _) => take(&self.far, &self.groups[number - 1]),
        }
    }

    /// A bound on the rounding error of a sum of `count` values, none larger than those `seen`.
    pub fn tolerance(&self, space: Space, count: usize, seen: &[f64]) -> f64 {
        let largest = seen.iter().map(|f| f.abs()).fold(self.magnitude, f64::max);
        let roundings = (space.variables.len() as f64).sqrt() + 2.0;
        largest * space.precision.epsilon() / 2.0 * roundings * count as f64
    }

    fn interact(&self, space: Space, one: f64, other: f64, both: f64) -> bool {
        let excess = (both - other) - (one - self.f_base);
        excess.abs() > self.tolerance(space, 4, &[one, other, both])
    }

    pub fn learn(&mut self, space: Space, values: impl Iterator<Item = f64>) -> Outcome {
        self.values.extend(values);
        if self.values.len() < self.count() {
            return Outcome::Pending;
        }
        let values = std::mem::take(&mut self.values);
        match std::mem::replace(&mut self.phase, Phase::Checking) {
            _ if values.iter().any(|value| !value.is_finite()) => Outcome::Failed,
            Phase::Screening => self.screen(space, &values),
            Phase::Growing(halves) => self.grow(space, halves, &values),
            Phase::Checking => {
                let parts: f64 = values[1..].iter().map(|value| value - self.f_base).sum();
                let excess = values[0] - self.f_base - parts;
                if excess.abs() > self.tolerance(space, 2 * values.len(), &values) {
                    return Outcome::Failed;
                }
                self.groups.iter_mut().for_each(|each| each.sort_unstable());
                self.groups.sort_unstable();
                Outcome::Found(std::mem::take(&mut self.groups))
            }
        }
    }

    fn screen(&mut self, space: Space, values: &[f64]) -> Outcome {
        let (f_base, again, all) = (values[0], values[1], values[2]);
        (self.f_base, self.magnitude) = (f_base, f_base.abs().max(all.abs()));
        let pairs = values[3..].chunks(2);
        let least = MIN_SIGNAL * self.tolerance(space, 4, &[]);
        let visible = pairs
            .clone()
            .filter(|pair| (pair[0] - f_base).abs() > least);
        if f_base != again || 2 * visible.count() <= self.rest.len() {
            return Outcome::Failed;
        }
        for (index, pair) in std::mem::take(&mut self.rest).into_iter().zip(pairs) {
            match self.interact(space, pair[0], pair[1], all) {
                true => self.rest.push(index),
                false => self.groups.push(vec![index]),
            }
        }
        self.next_test(false)
    }

    fn grow(&mut self, space: Space, tested: Halves, values: &[f64]) -> Outcome {
        let Halves { ends, mut joining } = tested;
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
            let ends = halves;
            self.phase = Phase::Growing(Halves { ends, joining });
            return Outcome::Pending;
        }
        joining.sort_unstable();
        joining.dedup();
        let joined = joining.iter().rev().map(|&index| self.rest.remove(index));
        if let Some(last) = self.groups.last_mut() {
            last.extend(joined);
        }
        self.next_test(!joining.is_empty())
    }

    /// Tests the last group against the rest again if it has `grown`, and otherwise opens another.
    fn next_test(&mut self, grown: bool) -> Outcome {
        if !grown && !self.rest.is_empty() {
            self.groups.push(vec![self.rest.remove(0)]);
        }
        if !self.rest.is_empty() {
            let (ends, joining) = (vec![0, self.rest.len()], Vec::new());
            self.phase = Phase::Growing(Halves { ends, joining });
        }
        Outcome::Pending
    }
}
