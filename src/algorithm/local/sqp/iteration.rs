//! One SQP iteration: gradients, the QP subproblem, and the line search.
//! A row is the objective or one constraint, and a point's values are those of all its rows.

use super::line_search::ArcSearch;
use super::{Phase, Sqp, add_multiple, are_finite, dot, max_norm};
use crate::numerics::space::Space;
use crate::problem::Precision;

/// The evaluations that are kept back for the final feasibility restoration.
const RESERVE: u64 = 8;
const MAX_BACKTRACKS: u32 = 4;
/// The Armijo condition: a step of length α must lower the merit by this·α·(predicted decrease).
const ARMIJO: f64 = 0.02;

impl Sqp {
    /// Takes in a batch that is complete, and plans the next.
    pub(super) fn advance(&mut self, space: Space) {
        let points = std::mem::take(&mut self.points);
        let told = std::mem::take(&mut self.told);
        let phase = std::mem::replace(&mut self.phase, Phase::Finished);
        if self.evaluations_left == 0 || told.is_empty() {
            return;
        }
        let (point, values) = (&points[..self.best.len()], &told[..self.penalties.len()]);
        match phase {
            Phase::Start(_) if are_finite(values) => {
                self.move_to(point, values);
                // In f32 a difference step can cross a kink, which only central differences reveal.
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
                self.hessian.update(&self.model);
                self.solve_subproblem(space);
            }
            Phase::ArcSearch(line) => self.accept_or_backtrack(space, line, &points, &told),
            Phase::Restoration(count) if are_finite(values) => {
                self.model.broyden_update(space, point, values);
                self.move_to(point, values);
                self.restore(space, count.saturating_add(1));
            }
            Phase::Restoration(_) | Phase::Finished => {}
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
            false => self.restore(space, 0),
        }
    }

    fn has_gradients(&self) -> bool {
        max_norm(&self.model.gradients) > 0.0
    }

    /// Solves the QP subproblem, or takes a restoration step if it is infeasible, and starts the
    /// line search.
    pub(super) fn solve_subproblem(&mut self, space: Space) {
        let (model, epsilon) = (&self.model, space.precision.epsilon());
        // Constraints that nearly meet each other or a bound are feasible only without a margin.
        let optimal = self.hessian.basis(model).and_then(|basis| {
            [epsilon, 0.0].into_iter().find_map(|margin| {
                let solution = model.qp_step(space, basis.clone(), &model.values, margin)?;
                Some((solution.step, solution.multipliers, margin))
            })
        });
        let restoring = || {
            let step = model.restoration_step(space, &model.values, epsilon)?;
            Some((step, Vec::new(), epsilon))
        };
        let Some((step, multipliers, margin)) = optimal.or_else(restoring) else {
            return self.fall_back(space);
        };
        // The merit function needs μ_i > |λ_i|. Each μ_i rises at once and falls gradually.
        for (penalty, multiplier) in self.penalties.iter_mut().zip(&multipliers) {
            let needed = 1.5 * multiplier.abs();
            *penalty = needed.max(0.3 * *penalty + 0.7 * needed);
        }
        let expected = model.extrapolate(&model.values, 1.0, &step);
        let mut line = ArcSearch {
            correction: vec![0.0; step.len()],
            step,
            multipliers,
            margin,
            predicted: 0.0,
            failures: 0,
        };
        line.predicted = line.decrease(model, &self.penalties, &expected);
        match line.predicted > self.noise(space, &line) {
            true => self.request_line(space, line),
            false => self.fall_back(space),
        }
    }

    /// The change of merit that rounding alone may cause.
    fn noise(&self, space: Space, line: &ArcSearch) -> f64 {
        let (magnitudes, epsilon) = (&self.model.magnitudes, space.precision.epsilon());
        if line.restores() {
            return 1e-6 * self.model.distance(&self.model.values, line.margin);
        }
        let weights: Vec<_> = line.multipliers.iter().map(|value| value.abs()).collect();
        // The second term ends a search in which every row's magnitude vanishes at the optimum.
        epsilon * (0.5 * dot(&weights, magnitudes) + epsilon * max_norm(&self.hessian.matrix))
    }

    fn request_line(&mut self, space: Space, line: ArcSearch) {
        self.points = line.points(space, &self.model);
        self.phase = Phase::ArcSearch(line);
    }

    /// Accepts the best trial that meets the Armijo condition, and adapts the trust radius. If none
    /// does, it backtracks, with a second-order correction after the first failure.
    fn accept_or_backtrack(
        &mut self,
        space: Space,
        mut line: ArcSearch,
        points: &[f64],
        told: &[f64],
    ) {
        let (dim, rows) = (self.best.len(), self.penalties.len());
        let decrease = |values| line.decrease(&self.model, &self.penalties, values);
        let trials = points.chunks(dim).zip(told.chunks(rows));
        let winner = (trials.zip(line.lengths()))
            .map(|(trial, length)| (decrease(trial.1), length, trial))
            .filter(|&(decrease, length, _)| decrease > ARMIJO * length * line.predicted)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((decrease, length, (point, values))) = winner {
            let negligible = self.noise(space, &line) * if line.restores() { 3e3 } else { 4.0 };
            if decrease > 25.0 * negligible {
                self.fallbacks = 0;
            }
            self.poor_iterations = match decrease > negligible && length > 0.01 {
                true => 0,
                false => self.poor_iterations.saturating_add(1),
            };
            let (radius, moved) = (self.model.radius, length * max_norm(&line.step));
            self.model.radius = match length < 1.0 {
                true => (2.0 * moved).max(radius / 4.0),
                false => (3.0 * moved).max(radius),
            };
            if !line.restores() {
                self.hessian.begin_step(&self.model, line.multipliers);
            }
            self.move_to(point, values);
            return self.request_gradient_or_stop(space);
        }
        if line.failures == 0 {
            let (point, values) = (&points[..dim], &told[..rows]);
            let mut ends = space.variables.iter().zip(point).zip(&self.model.position);
            let meets_bound = ends.any(|((v, x), old)| x != old && [v.lower, v.upper].contains(x));
            if are_finite(values) {
                line.correction = self
                    .correct(space, &line, values)
                    .unwrap_or(line.correction);
            } else if meets_bound && !self.model.avoids_bounds {
                self.model.avoids_bounds = true;
                return self.solve_subproblem(space);
            }
        }
        line.failures = line.failures.saturating_add(1);
        let is_measurable = line.lengths()[0] * line.predicted > self.noise(space, &line);
        match is_measurable && line.failures <= MAX_BACKTRACKS {
            true => self.request_line(space, line),
            false => self.fall_back(space),
        }
    }

    /// The second-order correction against the Maratos effect: the change in the step d when the
    /// subproblem is solved again with c(x + d) − J·d in place of c(x). `values` is c(x + d).
    fn correct(&mut self, space: Space, line: &ArcSearch, values: &[f64]) -> Option<Vec<f64>> {
        let (model, margin) = (&self.model, line.margin);
        let shifted = model.extrapolate(values, -1.0, &line.step);
        let mut correction = if line.restores() {
            model.restoration_step(space, &shifted, margin)?
        } else {
            let basis = self.hessian.basis(model)?;
            model.qp_step(space, basis, &shifted, margin)?.step
        };
        add_multiple(&mut correction, -1.0, &line.step);
        (max_norm(&correction) <= 2.0 * max_norm(&line.step)).then_some(correction)
    }
}
