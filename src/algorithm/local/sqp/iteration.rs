//! What follows each batch.

use super::line::Line;
use super::{Phase, Search, add_multiple, are_finite, dot, magnitude};
use crate::numerics::space::Space;
use crate::problem::Precision;

/// The evaluations that are kept back for landing.
const RESERVE: u64 = 8;
const MOST_LINE_FAILURES: u32 = 4;
/// The share of its promise that a step must gain.
const SUFFICIENT_GAIN: f64 = 0.02;

impl Search {
    /// Takes in a batch that is complete, and plans the next.
    pub(super) fn advance(&mut self, space: Space) {
        let (points, told) = (
            std::mem::take(&mut self.points),
            std::mem::take(&mut self.told),
        );
        let phase = std::mem::replace(&mut self.phase, Phase::Finished);
        if self.evaluations_left == 0 || told.is_empty() {
            return;
        }
        let (point, values) = (&points[..self.best.len()], &told[..self.penalties.len()]);
        match phase {
            Phase::Start(_) if are_finite(values) => {
                self.move_to(point, values);
                // In f32 a probe is long enough to cross a kink, which only a pair reveals.
                self.central =
                    space.precision == Precision::F32 && !self.model.constraints.separate;
                self.request_gradient(space);
            }
            Phase::Start(failures) => self.retreat(space, failures),
            Phase::Gradient => {
                if !self.model.differentiate(space, &points, &told) && !self.central {
                    self.central = true;
                    return self.request_gradient(space);
                }
                self.hessian.arrive(&self.model);
                self.plan(space);
            }
            Phase::Line(line) => self.judge(space, line, &points, &told),
            Phase::Landing(count) if are_finite(values) => {
                self.model.learn_secant(space, point, values);
                self.move_to(point, values);
                self.land(space, count.saturating_add(1));
            }
            Phase::Landing(_) | Phase::Finished => {}
        }
    }

    fn move_to(&mut self, point: &[f64], values: &[f64]) {
        (self.model.position, self.model.values) = (point.to_vec(), values.to_vec());
    }

    pub(super) fn request_gradient(&mut self, space: Space) {
        let (dim, probes) = (self.best.len(), self.model.probes(space, self.central));
        let reserve = match self.has_gradients() && !self.model.is_feasible() {
            true => RESERVE,
            false => 1,
        };
        let is_affordable = (probes.len() / dim) as u64 + reserve <= self.evaluations_left;
        self.idle_iterations = self.idle_iterations.saturating_add(1);
        match is_affordable && self.idle_iterations as usize <= 80 + 4 * dim {
            true => (self.phase, self.points) = (Phase::Gradient, probes),
            false => self.land(space, 0),
        }
    }

    fn has_gradients(&self) -> bool {
        magnitude(&self.model.gradients) > 0.0
    }

    pub(super) fn plan(&mut self, space: Space) {
        let (model, epsilon) = (&self.model, space.precision.epsilon());
        // Constraints that pinch each other, or a bound, leave no room for a margin.
        let optimal = self.hessian.basis(model).and_then(|basis| {
            [epsilon, 0.0].into_iter().find_map(|margin| {
                let solution = model.optimal_step(space, basis.clone(), &model.values, margin)?;
                Some((solution.step, solution.multipliers, margin))
            })
        });
        let restoring = || {
            let step = model.restoring_step(space, &model.values, epsilon)?;
            Some((step, Vec::new(), epsilon))
        };
        let Some((step, multipliers, margin)) = optimal.or_else(restoring) else {
            return self.remedy(space);
        };
        for (penalty, multiplier) in self.penalties.iter_mut().zip(&multipliers) {
            let needed = 1.5 * multiplier.abs();
            *penalty = needed.max(0.3 * *penalty + 0.7 * needed);
        }
        let expected = model.extrapolate(&model.values, 1.0, &step);
        let mut line = Line {
            bend: vec![0.0; step.len()],
            step,
            multipliers,
            margin,
            promise: 0.0,
            failures: 0,
        };
        line.promise = line.gain(model, &self.penalties, &expected);
        match line.promise > self.noise(space, &line) {
            true => self.request_line(space, line),
            false => self.remedy(space),
        }
    }

    /// The change of merit that rounding alone may cause.
    fn noise(&self, space: Space, line: &Line) -> f64 {
        let (levels, epsilon) = (&self.model.levels, space.precision.epsilon());
        if line.restores() {
            return 1e-6 * self.model.distance(&self.model.values, line.margin);
        }
        let weights: Vec<_> = line.multipliers.iter().map(|value| value.abs()).collect();
        // The second term ends a search whose every level vanishes at the optimum.
        epsilon * (0.5 * dot(&weights, levels) + epsilon * magnitude(&self.hessian.matrix))
    }

    fn request_line(&mut self, space: Space, line: Line) {
        self.points = line.points(space, &self.model);
        self.phase = Phase::Line(line);
    }

    fn judge(&mut self, space: Space, mut line: Line, points: &[f64], told: &[f64]) {
        let (dim, rows) = (self.best.len(), self.penalties.len());
        let trials = points
            .chunks(dim)
            .zip(told.chunks(rows))
            .zip(line.lengths());
        let winner = trials
            .map(|(trial, length)| {
                (
                    line.gain(&self.model, &self.penalties, trial.1),
                    length,
                    trial,
                )
            })
            .filter(|&(gain, length, _)| gain > SUFFICIENT_GAIN * length * line.promise)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((gain, length, (point, values))) = winner {
            let least_gain = self.noise(space, &line) * if line.restores() { 3e3 } else { 4.0 };
            if gain > 25.0 * least_gain {
                self.remedies = 0;
            }
            self.poor_iterations = match gain > least_gain && length > 0.01 {
                true => 0,
                false => self.poor_iterations.saturating_add(1),
            };
            let (radius, moved) = (self.model.radius, length * magnitude(&line.step));
            self.model.radius = match length < 1.0 {
                true => (2.0 * moved).max(radius / 4.0),
                false => (3.0 * moved).max(radius),
            };
            if !line.restores() {
                self.hessian.depart(&self.model, line.multipliers);
            }
            self.move_to(point, values);
            return self.request_gradient_or_stop(space);
        }
        if line.failures == 0 {
            let (point, values) = (&points[..dim], &told[..rows]);
            let mut ends = space.variables.iter().zip(point).zip(&self.model.position);
            let meets_bound = ends.any(|((v, x), old)| x != old && [v.lower, v.upper].contains(x));
            if are_finite(values) {
                line.bend = self.bend(space, &line, values).unwrap_or(line.bend);
            } else if meets_bound && !self.model.avoids_bounds {
                self.model.avoids_bounds = true;
                return self.plan(space);
            }
        }
        line.failures = line.failures.saturating_add(1);
        let is_measurable = line.lengths()[0] * line.promise > self.noise(space, &line);
        match is_measurable && line.failures <= MOST_LINE_FAILURES {
            true => self.request_line(space, line),
            false => self.remedy(space),
        }
    }

    /// The correction for the curvature that the `values` at the end of the step reveal.
    fn bend(&mut self, space: Space, line: &Line, values: &[f64]) -> Option<Vec<f64>> {
        let model = &self.model;
        let shifted = model.extrapolate(values, -1.0, &line.step);
        let mut bend = match line.restores() {
            true => model.restoring_step(space, &shifted, line.margin)?,
            false => {
                let basis = self.hessian.basis(model)?;
                model
                    .optimal_step(space, basis, &shifted, line.margin)?
                    .step
            }
        };
        add_multiple(&mut bend, -1.0, &line.step);
        (magnitude(&bend) <= 2.0 * magnitude(&line.step)).then_some(bend)
    }
}
