//! Levenberg-Marquardt inside bounds, with a finite-difference Jacobian J.
//!
//! It adds the geodesic acceleration of Transtrum and Sethna (2012), which follows the curved
//! valleys of exponential models. The damping λ changes by fixed factors, not by a gain ratio.

use nalgebra::{DMatrix, DVector};

use super::model::Model;
use crate::numerics::differences::{self, MAX_ADAPTIVE_EVALUATIONS};
use crate::problem::Variable;
use crate::table::Table;

/// The fraction of the step v at which the second directional derivative is measured.
const PROBE: f64 = 0.1;
/// A step is rejected if its acceleration a has ‖a‖ / ‖v‖ above this.
const MAX_ACCELERATION: f64 = 0.75;

/// A step that would cross a bound goes `APPROACH` of the way, since a parameter of exactly zero
/// can remove others from the model. Within `LANDING` of its range, a parameter goes to the bound.
const APPROACH: f64 = 0.9;
const LANDING: f64 = 1e-7;

/// Above `HOPELESS_COST` times the best known cost, the relative tolerance is `HOPELESS_GAIN`.
const HOPELESS_COST: f64 = 2.0;
const HOPELESS_GAIN: f64 = 1e-3;

/// The iterations between a precise descent's searches for the best difference steps.
const MEASURING_INTERVAL: u64 = 25;

const MIN_DAMPING: f64 = 1e-24;
const MAX_DAMPING: f64 = 1e12;

/// The cost of a model on a table, as a function of the parameters.
#[derive(Clone, Copy)]
pub(super) struct CostSurface<'a> {
    pub model: &'a Model,
    pub table: &'a Table,
    /// [`Model::sizes`]
    pub sizes: [f64; 2],
}

/// Where a descent ended.
#[derive(Clone, Debug)]
pub(super) struct Minimum {
    pub point: Vec<f64>,
    /// The sum of the losses. Infinite in place of NaN.
    pub cost: f64,
    /// False if it ran out of evaluations or time, or broke down, before it met its tolerance.
    pub converged: bool,
}

pub(super) struct LevenbergMarquardt<'a> {
    surface: CostSurface<'a>,
    /// The relative rounding error of the model, from which the difference steps are chosen.
    pub rounding: f64,
    /// The parameter of each column of J, and the difference step that the last J suggests for it.
    pub moving: Vec<usize>,
    steps: Vec<f64>,
    /// The steps that [`measure_step`](Self::measure_step) found, which override `steps`.
    measured: Vec<Option<f64>>,
    /// Whether it uses central differences and converges to the last digits.
    precise: bool,
    /// The least cost that any descent has reached.
    pub best_cost: f64,
    pub evaluations: u64,
}

impl CostSurface<'_> {
    /// How far apart two costs near `cost` may be through rounding alone.
    pub fn rounding(&self, cost: f64) -> f64 {
        let noise = 8.0 * f64::EPSILON * self.sizes[0].sqrt();
        noise * (cost.sqrt() + noise)
    }
}

impl<'a> LevenbergMarquardt<'a> {
    pub fn new(surface: CostSurface<'a>, precise: bool) -> Self {
        let moving = surface.model.smooth();
        Self {
            surface,
            rounding: f64::EPSILON,
            steps: vec![f64::INFINITY; moving.len()],
            measured: vec![None; moving.len()],
            moving,
            precise,
            best_cost: f64::INFINITY,
            evaluations: 0,
        }
    }

    pub fn residuals(&mut self, point: &[f64]) -> DVector<f64> {
        self.evaluations += 1;
        let CostSurface { model, table, .. } = self.surface;
        model.residual.over(table, point).into()
    }

    /// The Jacobian of the residuals. A column that is not finite is left zero. It also sets the
    /// next steps, to change the residuals by far more than rounding and far less than the spread.
    pub fn jacobian(&mut self, point: &[f64], residuals: &DVector<f64>) -> DMatrix<f64> {
        let [size, spread] = self.surface.sizes.map(f64::sqrt);
        let noise = self.rounding * size.max(residuals.norm());
        let spread = spread.max(residuals.norm());
        let change = match self.precise {
            true => libm::cbrt(noise * spread * spread),
            false => (noise * spread).sqrt(),
        };
        let mut jacobian = DMatrix::zeros(residuals.len(), self.moving.len());
        for (column, index) in self.moving.clone().into_iter().enumerate() {
            let (variable, x) = (self.surface.model.variables[index], point[index]);
            // A long step suits only a symmetric difference, so it must fit between the bounds.
            let (h, room) = (
                self.step(column, x),
                (x - variable.lower).min(variable.upper - x),
            );
            let h = self.measured[column].map_or(h, |measured| measured.min(room.max(h)));
            let ends = differences::clipped_stencil(variable, x, h, self.precise);
            let quotient = differences::quotient(ends, &mut |end| match end == x {
                true => residuals.clone(),
                false => self.probe(point, index, end),
            });
            match quotient {
                Some(quotient) => {
                    self.steps[column] = change / quotient.norm();
                    jacobian.set_column(column, &quotient);
                }
                // The step may have left the model's domain, as from a tiny value in a wide range.
                None => (self.steps[column], self.measured[column]) = (1e-4 * h.min(x.abs()), None),
            }
        }
        jacobian
    }

    /// The residuals with parameter `index` set to `value`.
    fn probe(&mut self, point: &[f64], index: usize, value: f64) -> DVector<f64> {
        let mut probe = point.to_vec();
        probe[index] = value;
        self.residuals(&probe)
    }

    fn step(&self, column: usize, x: f64) -> f64 {
        let variable = self.surface.model.variables[self.moving[column]];
        let width = variable.upper - variable.lower;
        let size = match variable.logarithmic {
            true => x.abs().max(0.0),
            false => x.abs().max(1e-4 * width),
        };
        let suggested = Some(self.steps[column]).filter(|&step| step > 0.0);
        let step = suggested
            .unwrap_or(f64::INFINITY)
            .min(1e-4 * size.min(width));
        step.max(16.0 * f64::EPSILON * x.abs())
    }

    /// Finds the best step for a column of J, once [`jacobian`](Self::jacobian) has guessed one.
    fn measure_step(&mut self, point: &[f64], column: usize) {
        let (index, x) = (self.moving[column], point[self.moving[column]]);
        let h = (self.step(column, x) / 64.0).max(16.0 * f64::EPSILON * x.abs());
        let found = differences::adaptive_central(x, h, &mut |x| self.probe(point, index, x));
        self.measured[column] = found.map(|derivative| derivative.h);
    }

    /// The point after `step`, and the parameters that a bound stopped.
    fn moved(&self, point: &[f64], step: &DVector<f64>) -> (Vec<f64>, Vec<usize>) {
        let (mut moved, mut stopped) = (point.to_vec(), Vec::new());
        for (&index, &length) in self.moving.iter().zip(step) {
            let (variable, value) = (self.surface.model.variables[index], point[index]);
            let free = match variable.logarithmic {
                true => value * libm::exp(length / value),
                false => value + length,
            };
            let edge = free.clamp(variable.lower, variable.upper);
            let near = LANDING * variable.half_distance(variable.lower, variable.upper);
            let lands = edge == free || variable.half_distance(value, edge) <= near;
            moved[index] = match lands {
                true => edge,
                false => variable.between(value, edge, APPROACH),
            };
            stopped.extend((edge != free).then_some(index));
        }
        (moved, stopped)
    }

    /// Descends from `point` for at most `budget` ≥ 1 evaluations, or until `late` returns true.
    pub fn run(&mut self, mut point: Vec<f64>, budget: u64, late: &dyn Fn() -> bool) -> Minimum {
        let end = self.evaluations + budget;
        let mut residuals = self.residuals(&point);
        let mut cost = residuals.norm_squared();
        let (count, tolerance) = (self.moving.len(), if self.precise { 1e-15 } else { 1e-9 });
        let (mut damping, mut scales) = (1e-2, DVector::<f64>::zeros(count));
        let (mut converged, mut stopped) = (count == 0, Vec::new());
        let mut iteration = 0;
        'descent: while !converged
            && cost.is_finite()
            && self.evaluations + 2 * count as u64 + 2 <= end
            && !late()
        {
            let needed = (MAX_ADAPTIVE_EVALUATIONS + 4) * count as u64 + 2;
            let affordable = self.evaluations + needed <= end;
            if self.precise && iteration % MEASURING_INTERVAL == 0 && affordable {
                self.jacobian(&point, &residuals);
                for column in 0..count {
                    self.measure_step(&point, column);
                }
            }
            iteration += 1;
            let mut jacobian = self.jacobian(&point, &residuals);
            // Whether a parameter is held in this step only because a bound stopped its last step.
            let mut any_held = false;
            let hopeless = cost > HOPELESS_COST * self.best_cost;
            let tolerance = if hopeless { HOPELESS_GAIN } else { tolerance };
            // Marquardt's scaling, by column norms that fall by at most half in an iteration. The
            // columns of the active set, whose descent direction leaves the bounds, become zero.
            for (column, mut values) in jacobian.column_iter_mut().enumerate() {
                let (index, gradient) = (self.moving[column], values.dot(&residuals));
                let Variable { lower, upper, .. } = self.surface.model.variables[index];
                let active = point[index] == if gradient > 0.0 { lower } else { upper };
                let held = !active && stopped.contains(&index);
                any_held |= held;
                let scale = values.norm().max(scales[column] / 2.0);
                scales[column] = scale.max(f64::MIN_POSITIVE);
                values *= match active || held {
                    true => 0.0,
                    false => scales[column].recip(),
                };
            }
            let factors = jacobian.qr();
            let project = |mut values: DVector<f64>| {
                factors.q_tr_mul(&mut values);
                values.rows(0, count).into_owned()
            };
            let (r, projected) = (factors.r(), project(residuals.clone()));
            let svd = r.clone().try_svd(true, true, f64::EPSILON, 1000);
            let svd = svd.map(|svd| (svd.u, svd.v_t, svd.singular_values));
            let Some((Some(u), Some(v_t), singular)) = svd else {
                break;
            };
            // Solves (JᵀJ + λI)·δ = −Jᵀb, given Qᵀb, from J = QR and R = UΣVᵀ.
            let solve = |values: &DVector<f64>, damping: f64| {
                let filter = |part: f64, s: f64| -part * s / (s * s + damping);
                v_t.tr_mul(&u.tr_mul(values).zip_map(&singular, filter))
            };
            let predicted = (&r * solve(&projected, MIN_DAMPING)).norm_squared();
            stopped.clear();
            converged = predicted <= tolerance * cost;
            while !converged {
                if self.evaluations + 2 > end {
                    break 'descent;
                }
                let mut step = solve(&projected, damping);
                let (velocity, mut too_curved) = (step.component_div(&scales), false);
                if self.moved(&point, &velocity).1.is_empty() {
                    // The geodesic acceleration a, from the second derivative along the step.
                    let probe = self.moved(&point, &(PROBE * velocity)).0;
                    let secant = project(self.residuals(&probe) - &residuals) / PROBE;
                    let a = solve(&((secant - &r * &step) * (2.0 / PROBE)), damping);
                    // Over a shorter step, rounding would swamp the second derivative.
                    if step.norm_squared() > 1e6 * self.surface.rounding(0.0) {
                        too_curved = a.iter().any(|each| each.is_nan())
                            || a.norm() > MAX_ACCELERATION * step.norm();
                        step += a / 2.0;
                    }
                }
                if !too_curved {
                    let (next, blocked) = self.moved(&point, &step.component_div(&scales));
                    let found = self.residuals(&next);
                    if found.norm_squared() < cost {
                        let gain = cost - found.norm_squared();
                        converged = gain <= tolerance * cost / 100.0 && blocked.is_empty();
                        stopped = blocked;
                        (point, cost, residuals) = (next, found.norm_squared(), found);
                        damping = (damping / 5.0).max(MIN_DAMPING);
                        break;
                    }
                }
                damping *= 4.0;
                converged =
                    damping > MAX_DAMPING || predicted <= self.surface.rounding(cost) / 64.0;
            }
            if converged && any_held {
                (converged, damping) = (false, damping.min(1.0));
            }
        }
        let cost = if cost.is_nan() { f64::INFINITY } else { cost };
        Minimum {
            point,
            cost,
            converged,
        }
    }
}
