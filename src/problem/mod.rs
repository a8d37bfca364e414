//! What to optimise: the bounds and the objective in each of its forms.

mod bounds;
pub(crate) mod function;
pub(crate) mod lanes;
mod precision;
pub(crate) mod score;
mod solution;

use std::sync::Arc;

pub use bounds::Bounds;
pub(crate) use bounds::{MAX_DIM, Variable};
use function::Function;
pub use precision::Precision;
pub use solution::Solution;

/// An objective and its bounds.
#[derive(Clone)]
pub struct Problem<'a> {
    pub(crate) name: String,
    pub(crate) bounds: Bounds,
    pub(crate) objective: Objective<'a>,
    /// The least value of a built-in function. The engines work without it.
    pub(crate) bias: Option<f64>,
    /// Whether f64 is the default wherever the device has it.
    pub(crate) prefers_f64: bool,
}

#[derive(Clone)]
pub(crate) enum Objective<'a> {
    Wgsl(Arc<str>),
    Function(Arc<dyn Function + 'a>),
}

impl<'a> Problem<'a> {
    /// A built-in function whose least value is `bias`.
    pub(crate) fn built_in(
        name: String,
        function: impl Function + 'a,
        bounds: Bounds,
        bias: f64,
        prefers_f64: bool,
    ) -> Self {
        Self {
            name,
            bounds,
            objective: Objective::Function(Arc::new(function)),
            bias: Some(bias),
            prefers_f64,
        }
    }
}
