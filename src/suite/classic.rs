//! The classic test functions, unshifted.

use strum::{Display, VariantArray};

use super::function::{Basic, Sum, Term};
use crate::problem::{Bounds, Problem};
use crate::support::error::{Error, Result};
use crate::support::named::named;

/// A classic test function. Its minimum is 0, and it needs no data.
///
/// ```
/// # fn main() -> adepbx::Result<()> {
/// let problem = adepbx::suite::Classic::Rastrigin.problem(30)?;
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Classic {
    /// The sum of squares, on ±100.
    Sphere,
    /// Rosenbrock's function, on ±30, with its minimum at (1, …, 1). It needs at least 2 variables.
    Rosenbrock,
    /// Rastrigin's function, on ±5.12.
    Rastrigin,
    /// Ackley's function, on ±32.
    Ackley,
    /// Griewank's function, on ±600.
    Griewank,
    /// Schwefel's problem 2.26, on ±500, with its minimum at x_i = 420.9687…. It is negative in
    /// places outside that range, so a search that may leave the range has no known minimum.
    Schwefel,
}

named!(Classic, "function");

impl Classic {
    /// Every classic function.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// The function of `dim` variables on its usual range.
    pub fn problem(self, dim: usize) -> Result<Problem<'static>> {
        let (basic, limit) = match self {
            Self::Sphere => (Basic::Sphere, 100.0),
            Self::Rosenbrock => (Basic::Rosenbrock, 30.0),
            Self::Rastrigin => (Basic::Rastrigin, 5.12),
            Self::Ackley => (Basic::Ackley, 32.0),
            Self::Griewank => (Basic::Griewank, 600.0),
            Self::Schwefel => (Basic::Schwefel226, 500.0),
        };
        let bounds = Bounds::uniform(dim, -limit..=limit)?;
        let shift = match self {
            Self::Rosenbrock if dim < 2 => {
                let reason = format!("{self} needs at least 2 variables; got {dim}");
                return Err(Error::setting("dim", reason));
            }
            Self::Rosenbrock => vec![1.0; dim],
            _ => Vec::new(),
        };
        let function = Sum::of(Term::new(basic, dim, shift));
        let mut problem = Problem::built_in(self.to_string(), function, bounds, 0.0, false);
        if self == Self::Schwefel {
            problem.bias_radius = limit;
        }
        Ok(problem)
    }
}
