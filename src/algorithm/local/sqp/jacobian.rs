//! The gradient of the objective and the Jacobian of the constraints, for SQP.
//! A row is the objective or one constraint, and a point's values are those of all its rows.

use super::model::LinearModel;
use super::{add_multiple, dot, max_norm};
use crate::numerics::differences::{interior_stencil, parabola, relative_step};
use crate::numerics::space::Space;

/// Two secants that differ by this fraction of the row's steepest one have a kink between them.
const KINK: f64 = 0.05;

impl LinearModel {
    /// The points of the finite differences, one after another.
    pub fn probes(&self, space: Space, central: bool) -> Vec<f64> {
        let (relative, mut points) = (relative_step(space, central), Vec::new());
        for (index, &x) in self.position.iter().enumerate() {
            let h = (relative * self.size(space, index)).max(space.finest_step(x));
            for probe in interior_stencil(space, index, x, h).take(1 + usize::from(central)) {
                probe.append(&self.position, &mut points);
            }
        }
        points
    }

    /// The variable's size, to which its difference step is proportional. Wide bounds raise it
    /// above |x| only up to the distance over which some row changes by its own magnitude.
    fn size(&self, space: Space, index: usize) -> f64 {
        let x = self.position[index];
        let scale = space.scale(index, x);
        let reaches = (self.magnitudes.iter().enumerate())
            .map(|(row, size)| size / self.gradient(row)[index].abs() * self.scales[index]);
        let least = reaches.fold(f64::INFINITY, f64::min).max(0.25);
        let least = least.min(scale / 16.0);
        x.abs().max(least).min(2.0 * scale)
    }

    /// Differentiates a line, or a parabola, through each variable's finite probes. Returns whether
    /// every probe was finite.
    pub fn differentiate(&mut self, space: Space, points: &[f64], told: &[f64]) -> bool {
        let (dim, rows) = (self.position.len(), self.values.len());
        for (index, scale) in self.scales.iter_mut().enumerate() {
            *scale = space.scale(index, self.position[index]);
        }
        let probes = points.chunks(dim).zip(told.chunks(rows));
        let probes: Vec<_> = (probes.filter_map(|(point, values)| {
            let step = self.step_between(&self.position, point);
            let index = step.iter().position(|&offset| offset != 0.0)?;
            Some((index, step[index], values))
        }))
        .collect();
        let mut is_complete = true;
        for (row, gradient) in self.gradients.chunks_mut(dim).enumerate() {
            let secants: Vec<_> = (probes.iter())
                .map(|&(_, offset, values)| (values[row] - self.values[row]) / offset)
                .collect();
            let may_kink = row > 0 && !self.constraints.separate;
            let kink = KINK * max_norm(&secants);
            let mut first: Option<(usize, f64)> = None;
            gradient.fill(0.0);
            for (&(index, offset, _), &secant) in probes.iter().zip(&secants) {
                let known = gradient[index];
                let crosses_kink = may_kink && (secant - known).abs() > kink;
                let fitted = match first.filter(|first| first.0 == index) {
                    None => secant,
                    // The steeper secant is the one that does not cross the kink.
                    Some(_) if crosses_kink && secant.abs() > known.abs() => secant,
                    Some(_) if crosses_kink => known,
                    Some((_, earlier)) => parabola((earlier, known), (offset, secant)).0,
                };
                match fitted.is_finite() {
                    true => (gradient[index], first) = (fitted, Some((index, offset))),
                    false => is_complete = false,
                }
            }
            let terms = (gradient.iter().zip(&self.position).zip(&self.scales))
                .map(|((g, x), scale)| (g * (x / scale)).abs());
            self.magnitudes[row] = self.values[row].abs() + terms.sum::<f64>();
        }
        is_complete
    }

    /// Broyden's rank-one update (1965) of the Jacobian along the step to `point`.
    pub fn broyden_update(&mut self, space: Space, point: &[f64], values: &[f64]) {
        let step = self.step_between(&self.position, point);
        let square = dot(&step, &step);
        // Over a shorter step, rounding would swamp the secant.
        if square > space.precision.epsilon() {
            let expected = self.extrapolate(&self.values, 1.0, &step);
            for (row, gradient) in self.gradients.chunks_mut(step.len()).enumerate() {
                add_multiple(gradient, (values[row] - expected[row]) / square, &step);
            }
        }
    }
}
