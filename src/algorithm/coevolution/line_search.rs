//! Brent-STEP, a global search along one variable, after Baudiš and Pošík, "Global Line Search
//! Algorithm Hybridized with Quadratic Interpolation and Its Extension to Separable Functions"
//! (2015). It samples the vertex of a parabola that predicts a gain, and otherwise takes a STEP
//! step: it halves the easiest interval, where the least curvature could hide a gain. Unlike in the
//! paper, it keeps values relative to the best, and can extend beyond the starting box.

use crate::numerics::axis::Axis;
use crate::numerics::space::Space;

/// The search pauses after this number of samples without a gain. Resuming doubles the number.
const PATIENCE: u32 = 16;
const MAX_SAMPLES: usize = 400;

/// The period of forced STEP steps, which are taken whatever the parabolas predict.
const STEP_PERIOD: usize = 5;

/// STEP's ε, the gain that defines an interval's difficulty, as a fraction of the median Δf.
const STEP_EPSILON: f64 = 1e-4;

/// A parabola is not trusted if its two intervals differ in length by more than this factor.
const MAX_RATIO: f64 = 16.0;

#[derive(Clone, Debug)]
pub(super) struct BrentStep {
    pub axis: Axis,
    /// Sorted by coordinate.
    pub samples: Vec<LinePoint>,
    /// The coordinate to sample next, if any is left.
    pub next: Option<f64>,
    pub idle: u32,
    pub patience: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinePoint {
    pub x: f64,
    /// Δf, the value minus that of the best sample.
    pub delta: f64,
    /// The rounding error of `delta`.
    pub rounding: f64,
}

impl BrentStep {
    pub fn new(space: Space, axis: Axis, value: f64) -> Self {
        let samples = vec![LinePoint {
            x: axis.coordinate(space, value),
            ..LinePoint::default()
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

    /// Sets the searched variable of `point` to the next coordinate.
    pub fn write(&self, space: Space, point: &mut [f64]) {
        if let Some(x) = self.next {
            point[self.axis.variable] = self.axis.value(space, x);
        }
    }

    /// Takes Δf at the next coordinate, and the rounding error of Δf.
    pub fn learn(&mut self, space: Space, delta: f64, rounding: f64) {
        let Some(x) = self.next else {
            return;
        };
        let delta = if delta.is_nan() { f64::INFINITY } else { delta };
        self.idle = if delta < -rounding { 0 } else { self.idle + 1 };
        for sample in self.samples.iter_mut().filter(|_| delta < 0.0) {
            if sample.delta == 0.0 {
                sample.rounding = rounding;
            }
            sample.delta -= delta;
        }
        // Drops samples whose Δf was lost in rounding while the other variables kept f large.
        self.samples
            .retain(|old| old.rounding <= 16.0 * rounding || old.delta > 16.0 * old.rounding);
        let index = self.samples.partition_point(|sample| sample.x < x);
        let mut sample = LinePoint { x, delta, rounding };
        if delta < 0.0 {
            (sample.delta, sample.rounding) = (0.0, 0.0);
        }
        self.samples.insert(index, sample);
        let has_capacity = self.samples.len() < MAX_SAMPLES;
        self.next = self.choose(space, rounding).filter(|_| has_capacity);
    }

    /// The allowed coordinate nearest to `x`, if it lies strictly between `low` and `high`.
    fn between(&self, space: Space, x: f64, low: f64, high: f64) -> Option<f64> {
        let x = self.axis.coordinate(space, self.axis.value(space, x));
        (low < x && x < high).then_some(x)
    }

    fn choose(&self, space: Space, rounding: f64) -> Option<f64> {
        let halves = self.samples.len().is_multiple_of(STEP_PERIOD);
        self.bracket(space)
            .or_else(|| self.vertex(space, rounding).filter(|_| !halves))
            .or_else(|| self.halve(space))
    }

    /// Bracketing: the ends of the starting box, and then further out while an end is the best.
    fn bracket(&self, space: Space) -> Option<f64> {
        let variable = space.variables[self.axis.variable];
        let [first, last] = [self.samples[0], self.samples[self.samples.len() - 1]];
        let span = (last.x - first.x).max(self.axis.width);
        let reach = |end: LinePoint| if end.delta == 0.0 { span } else { 0.0 };
        let coordinate = |value| self.axis.coordinate(space, value);
        let low = coordinate(variable.start_lower).min(first.x - reach(first));
        let high = coordinate(variable.start_upper).max(last.x + reach(last));
        let below = self.between(space, low, f64::NEG_INFINITY, first.x);
        below.or_else(|| self.between(space, high, last.x, f64::INFINITY))
    }

    fn vertex(&self, space: Space, rounding: f64) -> Option<f64> {
        let (mut lowest, mut chosen) = (-rounding, None);
        for &[left, middle, right] in self.samples.array_windows() {
            if left.delta < middle.delta || right.delta < middle.delta {
                continue;
            }
            let (before, after) = (middle.x - left.x, right.x - middle.x);
            let down = (middle.delta - left.delta) / before;
            let up = (right.delta - middle.delta) / after;
            let curvature = (up - down) / (before + after);
            let offset = -(down + curvature * before) / (2.0 * curvature);
            let predicted = middle.delta - curvature * offset * offset;
            if predicted < lowest {
                // A long interval that is never sampled would make convergence very slow.
                let mean = (before * after).sqrt();
                let offset = match after / before {
                    ratio if ratio > MAX_RATIO && self.idle > 0 => mean,
                    ratio if ratio < MAX_RATIO.recip() && self.idle > 0 => -mean,
                    _ => offset,
                };
                let (low, high) = match offset < 0.0 {
                    true => (left.x, middle.x),
                    false => (middle.x, right.x),
                };
                if let Some(x) = self.between(space, middle.x + offset, low, high) {
                    (lowest, chosen) = (predicted, Some(x));
                }
            }
        }
        chosen
    }

    fn halve(&self, space: Space) -> Option<f64> {
        let mut deltas: Vec<_> = self.samples.iter().map(|sample| sample.delta).collect();
        deltas.retain(|delta| delta.is_finite());
        let middle = deltas.len().checked_sub(1)?.div_ceil(2);
        let median = *deltas.select_nth_unstable_by(middle, f64::total_cmp).1;
        let median = if median > 0.0 { median } else { 1.0 };
        // An infinite Δf is capped, so that the border of an undefined region is still approached.
        let height = |sample: LinePoint| ((sample.delta / median).min(1e4) + STEP_EPSILON).sqrt();
        let (mut easiest, mut chosen) = (f64::INFINITY, None);
        for &[left, right] in self.samples.array_windows() {
            let difficulty = (height(left) + height(right)) / (right.x - left.x);
            if difficulty < easiest
                && let Some(x) = self.between(space, left.x.midpoint(right.x), left.x, right.x)
            {
                (easiest, chosen) = (difficulty, Some(x));
            }
        }
        chosen
    }
}
