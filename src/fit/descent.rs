//! Levenberg and Marquardt's method inside bounds, with the geodesic acceleration of Transtrum and
//! Sethna (2012), which lets it follow the narrow curved valleys of exponential models.

use nalgebra::{DMatrix, DVector};

use super::model::{Model, Quantity};
use super::slopes::{self, Measure, Slopes};
use crate::table::Table;

/// The share of a step at which the curvature along it is measured, and the most that the
/// acceleration may be of the step.
const PROBE: f64 = 0.1;
const MOST_BEND: f64 = 0.75;

/// A step that would leave the bounds goes this share of the way, since a parameter that lands on
/// zero can take others out of the model. Within this share of its range it lands.
const APPROACH: f64 = 0.9;
const LANDING: f64 = 1e-7;

/// A descent that costs this many times the best so far ends once it promises less than this share.
const HOPELESS_COST: f64 = 2.0;
const HOPELESS_GAIN: f64 = 1e-3;

/// A careful descent measures its difference steps once in so many iterations.
const MEASURING_INTERVAL: u64 = 25;

const LEAST_DAMPING: f64 = 1e-24;
const MOST_DAMPING: f64 = 1e12;

/// A model on some rows.
#[derive(Clone, Copy)]
pub(super) struct Surface<'a> {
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
    /// Whether it could go no further, as opposed to running out of evaluations.
    pub converged: bool,
}

pub(super) struct Descent<'a> {
    surface: Surface<'a>,
    /// What it takes for the residuals.
    pub quantity: &'a Quantity,
    /// The parameters that it moves, and the difference step of each.
    pub moving: Vec<usize>,
    steps: Vec<f64>,
    /// Those that were measured, which take their place.
    measured: Vec<Option<f64>>,
    /// Whether it uses central differences and goes on to the last digits.
    careful: bool,
    /// The least cost that is known.
    pub record: f64,
    pub evaluations: u64,
}

impl Surface<'_> {
    /// How far apart two costs near `cost` may be through rounding alone.
    pub fn rounding(&self, cost: f64) -> f64 {
        let noise = 8.0 * f64::EPSILON * self.sizes[0].sqrt();
        noise * (cost.sqrt() + noise)
    }
}

impl<'a> Descent<'a> {
    pub fn new(surface: Surface<'a>, careful: bool) -> Self {
        let moving = surface.model.smooth();
        Self {
            surface,
            quantity: &surface.model.residual,
            steps: vec![f64::INFINITY; moving.len()],
            measured: vec![None; moving.len()],
            moving,
            careful,
            record: f64::INFINITY,
            evaluations: 0,
        }
    }

    pub fn residuals(&mut self, point: &[f64]) -> DVector<f64> {
        self.evaluations += 1;
        self.quantity.over(self.surface.table, point).into()
    }

    /// Also sets each step for the next call, to change the residuals by well over their rounding
    /// and well under the data's spread. A slope that is not finite counts as none.
    pub fn jacobian(&mut self, point: &[f64], residuals: &DVector<f64>) -> DMatrix<f64> {
        let [size, spread] = self.surface.sizes.map(f64::sqrt);
        let noise = f64::EPSILON * size.max(residuals.norm());
        let spread = spread.max(residuals.norm());
        let change = if self.careful {
            libm::cbrt(noise * spread * spread)
        } else {
            (noise * spread).sqrt()
        };
        let (mut jacobian, mut probe) = (
            DMatrix::zeros(residuals.len(), self.moving.len()),
            point.to_vec(),
        );
        for (column, index) in self.moving.clone().into_iter().enumerate() {
            let (variable, value) = (self.surface.model.variables[index], point[index]);
            let step = self.measured[column].unwrap_or(self.step(column, value));
            let mut ends = [
                (value - step).max(variable.lower),
                (value + step).min(variable.upper),
            ];
            if !self.careful {
                ends[usize::from(value + step > variable.upper)] = value;
            }
            let [below, above] = ends.map(|end| {
                probe[index] = end;
                if end == value {
                    residuals.clone()
                } else {
                    self.residuals(&probe)
                }
            });
            probe[index] = value;
            let slopes = (above - below) / (ends[1] - ends[0]);
            if slopes.norm().is_finite() {
                self.steps[column] = change / slopes.norm();
                jacobian.set_column(column, &slopes);
            }
        }
        jacobian
    }

    fn step(&self, column: usize, value: f64) -> f64 {
        let variable = self.surface.model.variables[self.moving[column]];
        let width = variable.upper - variable.lower;
        let scale = value
            .abs()
            .max(if variable.logarithmic {
                0.0
            } else {
                1e-4 * width
            })
            .min(width);
        self.steps[column]
            .min(1e-4 * scale)
            .max(16.0 * f64::EPSILON * value.abs())
    }

    /// Has `how` measure the most accurate slopes of a column, after a [`jacobian`](Self::jacobian) has
    /// guessed its step.
    pub fn measure(&mut self, point: &[f64], column: usize, how: Measure) -> Option<Slopes> {
        let (index, mut probe) = (self.moving[column], point.to_vec());
        let least = 16.0 * f64::EPSILON * point[index].abs();
        let step = (self.step(column, point[index]) / 64.0).max(least);
        let found = how(point[index], step, &mut |value| {
            probe[index] = value;
            self.residuals(&probe)
        });
        self.measured[column] = found.as_ref().map(|slopes| slopes.step);
        found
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
            moved[index] = if lands {
                edge
            } else {
                variable.between(value, edge, APPROACH)
            };
            stopped.extend((edge != free).then_some(index));
        }
        (moved, stopped)
    }

    /// Descends from `point` for at most `budget` evaluations, which must be 1 or more, or until
    /// it is `late`.
    pub fn run(&mut self, mut point: Vec<f64>, budget: u64, late: &dyn Fn() -> bool) -> Minimum {
        let end = self.evaluations + budget;
        let mut residuals = self.residuals(&point);
        let mut cost = residuals.norm_squared();
        let (count, tolerance) = (self.moving.len(), if self.careful { 1e-15 } else { 1e-9 });
        let (mut damping, mut scales) = (1e-2, DVector::<f64>::zeros(count));
        let (mut converged, mut stopped) = (count == 0, Vec::new());
        let mut iteration = 0;
        'descent: while !converged
            && cost.is_finite()
            && self.evaluations + 2 * count as u64 + 2 <= end
            && !late()
        {
            let affordable =
                self.evaluations + (slopes::MOST_EVALUATIONS + 4) * count as u64 + 2 <= end;
            if self.careful && iteration % MEASURING_INTERVAL == 0 && affordable {
                self.jacobian(&point, &residuals);
                (0..count).for_each(|column| drop(self.measure(&point, column, slopes::measure)));
            }
            iteration += 1;
            let mut jacobian = self.jacobian(&point, &residuals);
            // Whether a parameter sits this step out only because its bound stopped the last.
            let mut resting = false;
            let tolerance = if cost > HOPELESS_COST * self.record {
                HOPELESS_GAIN
            } else {
                tolerance
            };
            for (column, mut slopes) in jacobian.column_iter_mut().enumerate() {
                let (index, uphill) = (self.moving[column], slopes.dot(&residuals));
                let variable = self.surface.model.variables[index];
                let pinned = point[index]
                    == if uphill > 0.0 {
                        variable.lower
                    } else {
                        variable.upper
                    };
                let rests = !pinned && stopped.contains(&index);
                resting |= rests;
                scales[column] = slopes
                    .norm()
                    .max(scales[column] / 2.0)
                    .max(f64::MIN_POSITIVE);
                slopes *= if pinned || rests {
                    0.0
                } else {
                    scales[column].recip()
                };
            }
            let factors = jacobian.qr();
            let project = |mut values: DVector<f64>| {
                factors.q_tr_mul(&mut values);
                values.rows(0, count).into_owned()
            };
            let (triangle, projected) = (factors.r(), project(residuals.clone()));
            let svd = triangle.clone().try_svd(true, true, f64::EPSILON, 1000);
            let Some((Some(left), Some(right), singular)) =
                svd.map(|svd| (svd.u, svd.v_t, svd.singular_values))
            else {
                break;
            };
            let solve = |values: &DVector<f64>, damping: f64| {
                let parts = left
                    .tr_mul(values)
                    .zip_map(&singular, |part, s| -part * s / (s * s + damping));
                right.tr_mul(&parts)
            };
            let promised = (&triangle * solve(&projected, LEAST_DAMPING)).norm_squared();
            stopped.clear();
            converged = promised <= tolerance * cost;
            while !converged {
                if self.evaluations + 2 > end {
                    break 'descent;
                }
                let mut step = solve(&projected, damping);
                let mut bends = false;
                if self
                    .moved(&point, &step.component_div(&scales))
                    .1
                    .is_empty()
                {
                    let probe = self.moved(&point, &(PROBE * step.component_div(&scales))).0;
                    let slope = project(self.residuals(&probe) - &residuals) / PROBE;
                    let bend = solve(&((slope - &triangle * &step) * (2.0 / PROBE)), damping);
                    // A step too short for its curvature to show above the rounding is straight.
                    if step.norm_squared() > 1e6 * self.surface.rounding(0.0) {
                        bends = bend.iter().any(|each| each.is_nan())
                            || bend.norm() > MOST_BEND * step.norm();
                        step += bend / 2.0;
                    }
                }
                if !bends {
                    let (next, blocked) = self.moved(&point, &step.component_div(&scales));
                    let found = self.residuals(&next);
                    if found.norm_squared() < cost {
                        let gain = cost - found.norm_squared();
                        converged = gain <= tolerance * cost / 100.0 && blocked.is_empty();
                        stopped = blocked;
                        (point, cost, residuals) = (next, found.norm_squared(), found);
                        damping = (damping / 5.0).max(LEAST_DAMPING);
                        break;
                    }
                }
                damping *= 4.0;
                converged =
                    damping > MOST_DAMPING || promised <= self.surface.rounding(cost) / 64.0;
            }
            if converged && resting {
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
