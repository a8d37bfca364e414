//! What is done when the ordinary iteration cannot go on.

use super::hessian::Hessian;
use super::{Phase, Search};
use crate::numerics::space::Space;

/// The shares of the way to the middle of the box at which finite values are sought.
const RETREATS: [f64; 3] = [1e-3, 0.1, 0.7];
const MOST_LANDINGS: u32 = 16;
const MOST_POOR_ITERATIONS: u32 = 4;

impl Search {
    pub(super) fn retreat(&mut self, space: Space, failures: u32) {
        let Some(share) = RETREATS.get(failures as usize) else {
            return;
        };
        for (index, (variable, &x)) in space.variables.iter().zip(&self.best).enumerate() {
            let middle = variable.start_lower / 2.0 + variable.start_upper / 2.0;
            (self.points).push(space.shift(index, x, share * (middle - x)));
        }
        self.phase = Phase::Start(failures + 1);
    }

    pub(super) fn request_gradient_or_stop(&mut self, space: Space) {
        if self.poor_iterations >= MOST_POOR_ITERATIONS {
            if self.remedies > 0 {
                return self.land(space, 0);
            }
            (self.central, self.poor_iterations, self.remedies) = (true, 0, 1);
            self.hessian = Hessian::default();
        }
        self.request_gradient(space);
    }

    /// No step gains anything. That is convergence, unless the gradients or the curvature are wrong.
    pub(super) fn remedy(&mut self, space: Space) {
        if !self.central {
            self.central = true;
            self.request_gradient(space);
        } else if self.remedies == 0 && self.hessian.is_trained {
            (self.hessian, self.remedies) = (Hessian::default(), 1);
            self.plan(space);
        } else {
            self.land(space, 0);
        }
    }

    /// Steps toward feasibility, aiming deeper each time in case rounding was underestimated.
    pub(super) fn land(&mut self, space: Space, count: u32) {
        if self.model.is_feasible() || count >= MOST_LANDINGS {
            return;
        }
        self.model.radius = self.model.radius.max(0.1);
        let margin = space.precision.epsilon() * f64::from(1 << count);
        if let Some(step) = self.model.restoring_step(space, &self.model.values, margin) {
            let point = self.model.point(space, &step);
            match point == self.model.position {
                true => self.land(space, count + 1),
                false => (self.phase, self.points) = (Phase::Landing(count), point),
            }
        }
    }
}
