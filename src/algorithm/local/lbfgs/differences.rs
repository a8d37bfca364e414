//! The gradient by finite differences.

use super::are_lengths;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// The most that one gradient may shrink or widen a step.
const STEP_CHANGE: (f64, f64) = (1e-3, 1e2);
/// A variable is held one step short of a barrier, so that step shrinks to let it come closer.
const BARRED_STEP_CHANGE: f64 = 0.1;

/// The current point with one variable changed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub variable: usize,
    pub position: f64,
}

impl Probe {
    pub fn append(self, origin: &[f64], points: &mut Vec<f64>) {
        let start = points.len();
        points.extend_from_slice(origin);
        points[start + self.variable] = self.position;
    }

    pub fn fits(self, dim: usize) -> bool {
        self.variable < dim && self.position.is_finite()
    }
}

/// What the probes of one variable found.
#[derive(Clone, Copy, Default)]
pub(super) struct Partial {
    /// The change of merit over one scale, where a probe gave a usable score.
    pub slope: Option<f64>,
    /// The change of slope over one scale, where two did.
    curvature: Option<f64>,
    /// Whether the probe below, and the one above, was infeasible or not finite.
    failed: [bool; 2],
}

impl Partial {
    /// Whether nothing is known of the variable, or the way downhill is barred.
    pub fn is_stuck(self) -> bool {
        (self.slope).is_none_or(|slope| self.failed[usize::from(slope < 0.0)])
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Differences {
    /// Two probes for each variable instead of one.
    pub central: bool,
    /// How far each variable's probes lie from the current point.
    pub steps: Vec<f64>,
}

impl Differences {
    pub fn forward(space: Space, origin: &[f64]) -> Self {
        let steps = origin.iter().enumerate().map(|(index, &x)| {
            let scale = space.scale(index, x);
            let size = x.abs().clamp(scale / 16.0, scale);
            space.fit_step(index, x, size * space.precision.epsilon().sqrt())
        });
        Self {
            central: false,
            steps: steps.collect(),
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        are_lengths(&self.steps, dim)
    }

    pub fn multiply_steps(&mut self, space: Space, origin: &[f64], factor: f64) {
        for (index, step) in self.steps.iter_mut().enumerate() {
            *step = space.fit_step(index, origin[index], *step * factor);
        }
    }

    /// Makes the probes reach as far as `failed` on both sides, so that they find which variables
    /// are barred and the others can slide on.
    pub fn reach(&mut self, space: Space, origin: &[f64], failed: impl Iterator<Item = f64>) {
        self.central = true;
        for (index, (step, failed)) in self.steps.iter_mut().zip(failed).enumerate() {
            let x = origin[index];
            *step = space.fit_step(index, x, step.max((failed - x).abs()));
        }
    }

    pub fn probes(&self, space: Space, origin: &[f64]) -> Vec<Probe> {
        let movable = (0..origin.len()).filter(|&index| space.can_move(index));
        let count = 1 + usize::from(self.central);
        let probes = movable.flat_map(|index| self.candidates(space, origin, index).take(count));
        probes.collect()
    }

    /// The other side of each forward probe that failed.
    pub fn retries(&self, space: Space, origin: &[f64], partials: &[Partial]) -> Vec<Probe> {
        let failed_once = |&index: &usize| {
            let Partial { slope, failed, .. } = partials[index];
            !self.central && slope.is_none() && failed == [false, true]
        };
        let others = (0..origin.len()).filter(failed_once);
        let others = others.filter_map(|index| self.candidates(space, origin, index).nth(1));
        others
            .filter(|probe| probe.position < origin[probe.variable])
            .collect()
    }

    /// A variable's probes in order of preference. At a bound they all point inward.
    fn candidates(
        &self,
        space: Space,
        origin: &[f64],
        index: usize,
    ) -> impl Iterator<Item = Probe> {
        let x = origin[index];
        let step = space.fit_step(index, x, self.steps[index]);
        let offsets = [step, -step, 2.0 * step, -2.0 * step].into_iter();
        let inside = offsets.filter(move |&offset| offset.abs() <= space.room(index, x, offset));
        inside.map(move |offset| Probe {
            variable: index,
            position: space.snap(index, x + offset),
        })
    }

    /// Moves each central step toward the one at which the rounding of a merit of size `level`
    /// and the error of the parabola are about equal.
    pub fn adapt(
        &mut self,
        space: Space,
        origin: &[f64],
        scales: &[f64],
        partials: &[Partial],
        level: f64,
    ) {
        let root = libm::cbrt(space.precision.epsilon());
        let (least, most) = STEP_CHANGE;
        for (index, partial) in partials.iter().enumerate() {
            let step = self.steps[index] / scales[index];
            let factor = match (partial.slope, partial.curvature) {
                (Some(slope), Some(curvature)) => {
                    let response = (curvature.abs() * step + root * slope.abs()) * step;
                    root * (level / response).sqrt()
                }
                (None, _) if partial.failed != [false; 2] => least,
                (Some(_), None) if partial.is_stuck() => BARRED_STEP_CHANGE,
                _ => 1.0,
            };
            // 0/0 is a variable without effect, for which `min` picks the widest change.
            let factor = factor.min(most).max(least);
            self.steps[index] = space.fit_step(index, origin[index], self.steps[index] * factor);
        }
    }
}

/// Fits a line, or a parabola, through each variable's usable probes.
pub(super) fn partials(
    origin: &Point,
    scales: &[f64],
    probes: &[Probe],
    scores: &[Score],
) -> Vec<Partial> {
    let mut partials = vec![Partial::default(); scales.len()];
    let mut first_offsets = vec![0.0; scales.len()];
    for (&Probe { variable, position }, &score) in probes.iter().zip(scores) {
        let offset = (position - origin.position[variable]) / scales[variable];
        let secant = (origin.merit_of(score) - origin.merit()) / offset;
        let partial = &mut partials[variable];
        match partial.slope {
            _ if !secant.is_finite() => partial.failed[usize::from(offset > 0.0)] = true,
            None => (partial.slope, first_offsets[variable]) = (Some(secant), offset),
            Some(first) => {
                let bend = (secant - first) / (offset - first_offsets[variable]);
                let slope = first - bend * first_offsets[variable];
                if slope.is_finite() {
                    (partial.slope, partial.curvature) = (Some(slope), Some(2.0 * bend));
                }
            }
        }
    }
    partials
}
