//! The gradient for L-BFGS: forward differences at first, then central ones with adaptive steps.
//! The merit is the objective, or the violation while the iterate is infeasible. A barrier is where
//! the merit becomes infinite.

use crate::numerics::differences::{Probe, clamp_step, parabola, relative_step, stencil};
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// The least and the greatest factor by which one gradient may change a difference step.
const STEP_CHANGE: (f64, f64) = (1e-3, 1e2);
/// A variable stops one step short of a barrier, so its step shrinks to let it come closer.
const BARRIER_STEP_CHANGE: f64 = 0.1;

/// A partial derivative of the merit, in units of the variable's scale.
#[derive(Clone, Copy, Default)]
pub(super) struct Partial {
    /// The first derivative, known if one probe had a finite merit.
    pub derivative: Option<f64>,
    /// The second derivative, known if two probes had a finite merit.
    curvature: Option<f64>,
    /// Whether the probe below, and the one above, was infeasible or not finite.
    failed: [bool; 2],
}

impl Partial {
    /// Whether the derivative is unknown, or the probe on the downhill side failed.
    pub fn is_stuck(self) -> bool {
        (self.derivative).is_none_or(|derivative| self.failed[usize::from(derivative < 0.0)])
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Differences {
    /// Whether each variable has two probes instead of one.
    pub central: bool,
    /// The difference step h of each variable.
    pub steps: Vec<f64>,
}

impl Differences {
    pub fn forward(space: Space, origin: &[f64]) -> Self {
        let steps = origin.iter().enumerate().map(|(index, &x)| {
            let scale = space.scale(index, x);
            let size = x.abs().clamp(scale / 16.0, scale);
            clamp_step(space, index, x, size * relative_step(space, false))
        });
        Self {
            central: false,
            steps: steps.collect(),
        }
    }

    pub fn multiply_steps(&mut self, space: Space, origin: &[f64], factor: f64) {
        for (index, step) in self.steps.iter_mut().enumerate() {
            *step = clamp_step(space, index, origin[index], *step * factor);
        }
    }

    /// Widens the steps to reach `failed`, an infeasible or non-finite point. The probes then show
    /// which variables the barrier blocks, and the other variables can slide along it.
    pub fn widen_to(&mut self, space: Space, origin: &[f64], failed: impl Iterator<Item = f64>) {
        self.central = true;
        for (index, (step, failed)) in self.steps.iter_mut().zip(failed).enumerate() {
            let x = origin[index];
            *step = clamp_step(space, index, x, step.max((failed - x).abs()));
        }
    }

    pub fn probes(&self, space: Space, origin: &[f64]) -> Vec<Probe> {
        let movable = (0..origin.len()).filter(|&index| space.can_move(index));
        let count = 1 + usize::from(self.central);
        let probes = movable.flat_map(|index| self.stencil(space, origin, index).take(count));
        probes.collect()
    }

    /// A backward probe for each forward probe that failed.
    pub fn retries(&self, space: Space, origin: &[f64], partials: &[Partial]) -> Vec<Probe> {
        let failed_once = |&index: &usize| {
            let partial = partials[index];
            !self.central && partial.derivative.is_none() && partial.failed == [false, true]
        };
        let others = (0..origin.len()).filter(failed_once);
        let others = others.filter_map(|index| self.stencil(space, origin, index).nth(1));
        let is_backward = |probe: &Probe| probe.position < origin[probe.variable];
        others.filter(is_backward).collect()
    }

    fn stencil(&self, space: Space, x: &[f64], index: usize) -> impl Iterator<Item = Probe> {
        let h = clamp_step(space, index, x[index], self.steps[index]);
        stencil(space, index, x[index], h)
    }

    /// Moves each central step h toward |f″|·h² + ε^(1/3)·|f′|·h = ε^(2/3)·`level`, where rounding
    /// in a merit of size `level` and the truncation error are about equal.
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
            let factor = match (partial.derivative, partial.curvature) {
                (Some(derivative), Some(curvature)) => {
                    let response = (curvature.abs() * step + root * derivative.abs()) * step;
                    root * (level / response).sqrt()
                }
                (None, _) if partial.failed != [false; 2] => least,
                (Some(_), None) if partial.is_stuck() => BARRIER_STEP_CHANGE,
                _ => 1.0,
            };
            // 0/0 is a variable without effect, for which `min` picks the widest change.
            let factor = factor.min(most).max(least);
            self.steps[index] = clamp_step(space, index, origin[index], self.steps[index] * factor);
        }
    }
}

/// Differentiates a line, or a parabola, through each variable's probes of finite merit.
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
        match partial.derivative {
            _ if !secant.is_finite() => partial.failed[usize::from(offset > 0.0)] = true,
            None => (partial.derivative, first_offsets[variable]) = (Some(secant), offset),
            Some(first) => {
                let (g, half) = parabola((first_offsets[variable], first), (offset, secant));
                if g.is_finite() {
                    (partial.derivative, partial.curvature) = (Some(g), Some(2.0 * half));
                }
            }
        }
    }
    partials
}
