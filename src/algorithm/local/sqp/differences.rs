//! The gradients of all rows by finite differences.

use super::model::Model;
use super::{add_multiple, dot, magnitude};
use crate::numerics::space::Space;

/// Two secants that differ by this share of the steepest one have a kink between them.
const KINK: f64 = 0.05;

impl Model {
    /// The points of one gradient. Each differs from the position in one variable.
    pub fn probes(&self, space: Space, central: bool) -> Vec<f64> {
        let epsilon = space.precision.epsilon();
        let share = match central {
            true => libm::cbrt(epsilon) / 2.0,
            false => epsilon.sqrt(),
        };
        let mut points = Vec::new();
        for (index, &x) in self.position.iter().enumerate() {
            let step = (share * self.size(space, index)).max(space.finest_step(x));
            let (below, above) = space.offsets(index, x);
            let inside = [step, -step, 2.0 * step, -2.0 * step]
                .into_iter()
                .filter(|&offset| below < offset && offset < above)
                .map(|offset| space.shift(index, x, offset))
                .filter(|&probe| probe != x);
            for probe in inside.take(1 + usize::from(central)) {
                let start = points.len();
                points.extend_from_slice(&self.position);
                points[start + index] = probe;
            }
        }
        points
    }

    /// The length of which a difference step is a share. Wide bounds enlarge it only as far as
    /// the variable needs to be felt by some row.
    fn size(&self, space: Space, index: usize) -> f64 {
        let x = self.position[index];
        let scale = space.scale(index, x);
        let reaches = (self.levels.iter().enumerate())
            .map(|(row, level)| level / self.gradient(row)[index].abs() * self.scales[index]);
        let felt = reaches.fold(f64::INFINITY, f64::min);
        let least = felt.max(0.25).min(scale / 16.0);
        x.abs().max(least).min(2.0 * scale)
    }

    /// Fits a line, or a parabola, through each variable's finite probes. Returns whether every
    /// probe was finite.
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
            let kink = KINK * magnitude(&secants);
            let mut first: Option<(usize, f64)> = None;
            gradient.fill(0.0);
            for (&(index, offset, _), &secant) in probes.iter().zip(&secants) {
                let slope = gradient[index];
                let fitted = match first.filter(|first| first.0 == index) {
                    None => secant,
                    // The steeper secant is the one that does not cross the kink.
                    Some(_) if may_kink && (secant - slope).abs() > kink => {
                        if secant.abs() > slope.abs() {
                            secant
                        } else {
                            slope
                        }
                    }
                    Some((_, earlier)) => slope - (secant - slope) / (offset - earlier) * earlier,
                };
                match fitted.is_finite() {
                    true => (gradient[index], first) = (fitted, Some((index, offset))),
                    false => is_complete = false,
                }
            }
            let terms = (gradient.iter().zip(&self.position).zip(&self.scales))
                .map(|((slope, x), scale)| (slope * (x / scale)).abs());
            self.levels[row] = self.values[row].abs() + terms.sum::<f64>();
        }
        is_complete
    }

    /// Corrects the gradients along the move to a point, at no cost (Broyden, 1965).
    pub fn learn_secant(&mut self, space: Space, point: &[f64], values: &[f64]) {
        let step = self.step_between(&self.position, point);
        let square = dot(&step, &step);
        // Rounding would swamp what a shorter move shows.
        if square > space.precision.epsilon() {
            let expected = self.extrapolate(&self.values, 1.0, &step);
            for (row, gradient) in self.gradients.chunks_mut(step.len()).enumerate() {
                add_multiple(gradient, (values[row] - expected[row]) / square, &step);
            }
        }
    }
}
