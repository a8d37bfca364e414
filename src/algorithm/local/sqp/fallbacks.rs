//! What SQP does when an iteration cannot go on, and its final feasibility restoration.

use super::hessian::Hessian;
use super::{Phase, Sqp};
use crate::numerics::space::Space;

/// A non-finite start is moved toward the middle of the starting box by these fractions in turn.
const RETREATS: [f64; 3] = [1e-3, 0.1, 0.7];
const MAX_RESTORATIONS: u32 = 16;
const MAX_POOR_ITERATIONS: u32 = 4;

impl Sqp {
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
        if self.poor_iterations >= MAX_POOR_ITERATIONS {
            if self.fallbacks > 0 {
                return self.restore(space, 0);
            }
            (self.central, self.poor_iterations, self.fallbacks) = (true, 0, 1);
            self.hessian = Hessian::default();
        }
        self.request_gradient(space);
    }

    /// No step lowers the merit. That counts as convergence once central differences and a reset
    /// of the Hessian have been tried.
    pub(super) fn fall_back(&mut self, space: Space) {
        if !self.central {
            self.central = true;
            self.request_gradient(space);
        } else if self.fallbacks == 0 && self.hessian.is_updated {
            (self.hessian, self.fallbacks) = (Hessian::default(), 1);
            self.solve_subproblem(space);
        } else {
            self.restore(space, 0);
        }
    }

    /// Takes a restoration step. Its margin inside the constraints doubles each time, in case
    /// rounding was underestimated.
    pub(super) fn restore(&mut self, space: Space, count: u32) {
        if self.model.is_feasible() || count >= MAX_RESTORATIONS {
            return;
        }
        self.model.radius = self.model.radius.max(0.1);
        let margin = space.precision.epsilon() * f64::from(1 << count);
        if let Some(step) = self
            .model
            .restoration_step(space, &self.model.values, margin)
        {
            let point = self.model.point(space, &step);
            match point == self.model.position {
                true => self.restore(space, count + 1),
                false => (self.phase, self.points) = (Phase::Restoration(count), point),
            }
        }
    }
}
