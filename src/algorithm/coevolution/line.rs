//! A global search along one variable, after Baudiš and Pošík, "Global Line Search Algorithm
//! Hybridized with Quadratic Interpolation and Its Extension to Separable Functions" (2015).
//!
//! It tries the vertex of any parabola that promises a gain, and otherwise halves the interval in
//! which the gentlest curve could hide one.

use crate::numerics::axis::Axis;
use crate::numerics::space::Space;

/// It rests after so many samples without a gain, and for twice as many each time that it is woken.
const PATIENCE: u32 = 16;
const MAX_SAMPLES: usize = 400;

/// One sample in so many halves an interval, whatever the parabolas promise.
const HALVING_PERIOD: usize = 5;

/// An interval is judged by a gain of this share of the median rise.
const SOUGHT_GAIN: f64 = 1e-4;

/// A parabola is not trusted through sides that differ by more than this factor.
const LOPSIDED: f64 = 16.0;

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub axis: Axis,
    /// In the order of their places.
    pub samples: Vec<Sample>,
    /// The place to try next, unless it has none.
    pub next: Option<f64>,
    pub idle: u32,
    pub patience: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub place: f64,
    /// Its value less that of the best sample, and the uncertainty of that.
    pub rise: f64,
    pub rounding: f64,
}

impl Line {
    pub fn new(space: Space, axis: Axis, value: f64) -> Self {
        let place = axis.coordinate(space, value);
        let samples = vec![Sample {
            place,
            rise: 0.0,
            rounding: 0.0,
        }];
        let mut line = Self {
            axis,
            samples,
            next: None,
            idle: 0,
            patience: PATIENCE,
        };
        line.next = line.choose(space, 0.0);
        line
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        self.axis.variable < dim && !self.samples.is_empty()
    }

    pub fn is_resting(&self) -> bool {
        self.next.is_none() || self.idle >= self.patience
    }

    pub fn wake(&mut self) {
        self.patience = self.patience.saturating_mul(2);
    }

    /// Sets its variable in `point` to the place that it tries next.
    pub fn write(&self, space: Space, point: &mut [f64]) {
        if let Some(place) = self.next {
            point[self.axis.variable] = self.axis.value(space, place);
        }
    }

    /// Takes the value of that place less that of the best, which is uncertain by `rounding`.
    pub fn learn(&mut self, space: Space, rise: f64, rounding: f64) {
        let Some(place) = self.next else {
            return;
        };
        let rise = if rise.is_nan() { f64::INFINITY } else { rise };
        self.idle = if rise < -rounding { 0 } else { self.idle + 1 };
        for sample in self.samples.iter_mut().filter(|_| rise < 0.0) {
            sample.rounding = if sample.rise == 0.0 {
                rounding
            } else {
                sample.rounding
            };
            sample.rise -= rise;
        }
        // Samples that were taken while the other variables kept the value large are blurred.
        self.samples
            .retain(|old| old.rounding <= 16.0 * rounding || old.rise > 16.0 * old.rounding);
        let index = self.samples.partition_point(|sample| sample.place < place);
        let (rise, own) = if rise < 0.0 {
            (0.0, 0.0)
        } else {
            (rise, rounding)
        };
        self.samples.insert(
            index,
            Sample {
                place,
                rise,
                rounding: own,
            },
        );
        self.next = self
            .choose(space, rounding)
            .filter(|_| self.samples.len() < MAX_SAMPLES);
    }

    /// The nearest place that the variable may take, if it lies strictly between the two.
    fn between(&self, space: Space, place: f64, low: f64, high: f64) -> Option<f64> {
        let place = self.axis.coordinate(space, self.axis.value(space, place));
        (low < place && place < high).then_some(place)
    }

    fn choose(&self, space: Space, rounding: f64) -> Option<f64> {
        let halves = self.samples.len().is_multiple_of(HALVING_PERIOD);
        self.widen(space)
            .or_else(|| self.vertex(space, rounding).filter(|_| !halves))
            .or_else(|| self.halve(space))
    }

    /// The ends of the starting box, and then further out while an end is the best.
    fn widen(&self, space: Space) -> Option<f64> {
        let variable = space.variables[self.axis.variable];
        let [first, last] = [self.samples[0], self.samples[self.samples.len() - 1]];
        let span = (last.place - first.place).max(self.axis.width);
        let reach = |end: Sample| if end.rise == 0.0 { span } else { 0.0 };
        let low = self
            .axis
            .coordinate(space, variable.start_lower)
            .min(first.place - reach(first));
        let high = self
            .axis
            .coordinate(space, variable.start_upper)
            .max(last.place + reach(last));
        let below = self.between(space, low, f64::NEG_INFINITY, first.place);
        below.or_else(|| self.between(space, high, last.place, f64::INFINITY))
    }

    fn vertex(&self, space: Space, rounding: f64) -> Option<f64> {
        let (mut lowest, mut chosen) = (-rounding, None);
        for &[left, middle, right] in self.samples.array_windows() {
            if left.rise < middle.rise || right.rise < middle.rise {
                continue;
            }
            let (before, after) = (middle.place - left.place, right.place - middle.place);
            let (down, up) = (
                (middle.rise - left.rise) / before,
                (right.rise - middle.rise) / after,
            );
            let curvature = (up - down) / (before + after);
            let offset = -(down + curvature * before) / (2.0 * curvature);
            let promised = middle.rise - curvature * offset * offset;
            if promised < lowest {
                // A long side that is never sampled would slow the descent to a crawl.
                let mean = (before * after).sqrt();
                let offset = match after / before {
                    ratio if ratio > LOPSIDED && self.idle > 0 => mean,
                    ratio if ratio < LOPSIDED.recip() && self.idle > 0 => -mean,
                    _ => offset,
                };
                let (low, high) = if offset < 0.0 {
                    (left, middle)
                } else {
                    (middle, right)
                };
                if let Some(place) =
                    self.between(space, middle.place + offset, low.place, high.place)
                {
                    (lowest, chosen) = (promised, Some(place));
                }
            }
        }
        chosen
    }

    fn halve(&self, space: Space) -> Option<f64> {
        let mut rises: Vec<_> = self.samples.iter().map(|sample| sample.rise).collect();
        rises.retain(|rise| rise.is_finite());
        let middle = rises.len().checked_sub(1)?.div_ceil(2);
        let median = *rises.select_nth_unstable_by(middle, f64::total_cmp).1;
        let median = if median > 0.0 { median } else { 1.0 };
        // A place with no value counts as a high one, so that its border is still approached.
        let height = |sample: Sample| ((sample.rise / median).min(1e4) + SOUGHT_GAIN).sqrt();
        let (mut gentlest, mut chosen) = (f64::INFINITY, None);
        for &[left, right] in self.samples.array_windows() {
            let steepness = (height(left) + height(right)) / (right.place - left.place);
            if steepness < gentlest
                && let Some(place) = self.between(
                    space,
                    left.place.midpoint(right.place),
                    left.place,
                    right.place,
                )
            {
                (gentlest, chosen) = (steepness, Some(place));
            }
        }
        chosen
    }
}
