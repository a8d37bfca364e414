//! A function that has both a WGSL and a native form, as the built-in ones do.

use std::sync::Arc;

use super::Precision;
use super::lanes::{Lanes, Real};

/// An objective that runs on both engines. It returns the error: the value minus the bias.
pub(crate) trait Function: Send + Sync {
    fn shader(&self, precision: Precision) -> FunctionShader;

    /// An estimate of the arithmetic operations in one evaluation.
    fn operations(&self) -> u64;

    /// The same function with every random draw replaced by zero, or `None` if it has no noise.
    fn without_noise(&self) -> Option<Arc<dyn Function>>;

    fn native_f32(&self) -> Box<dyn NativeFunction<f32>>;

    fn native_f64(&self) -> Box<dyn NativeFunction<f64>>;
}

/// The native form of a [`Function`], with its constants in the precision of the run.
pub(crate) trait NativeFunction<R: Real>: Send + Sync {
    /// Evaluates one point in each SIMD lane: `x[j]` holds variable `j` of every point.
    ///
    /// `noise` is the absolute value of a standard normal draw, or zero with the noise off.
    /// `scratch` belongs to the calling thread and keeps its allocation between calls.
    fn evaluate(&self, x: &[Lanes<R>], noise: Lanes<R>, scratch: &mut Vec<Lanes<R>>) -> Lanes<R>;
}

/// The WGSL form of a [`Function`]. The source defines
///
/// ```wgsl
/// fn function_share(lane: u32) -> Vector
/// fn function_value(total: Vector) -> Real
/// ```
///
/// A team of `TEAM` threads evaluates one point. Each thread computes a partial result; their `x`,
/// `y` and `z` are summed and their `w` multiplied; `function_value` turns that total into the
/// error. `TEAM` is a power of two, at most the next one from `parts`, and often 1.
///
/// The engine supplies `Real`, `Vector = vec4<Real>`, `DIM`, `CHUNKS = ceil(DIM / 4)`, `TEAM`,
/// `ON_CARD`, everything in `shaders/math`, and
///
/// ```wgsl
/// fn trial_chunk(chunk: u32) -> Vector   // variables 4 chunk .. 4 chunk + 3; zero past DIM
/// fn trial_gene(index: u32) -> Real
/// fn constant(index: u32) -> Vector      // constants[4 index .. 4 index + 3]
/// fn noise() -> Real                     // as for the native form; the same for a whole team
/// ```
///
/// The source's other module-scope names start with `suite_` or `SUITE_`.
pub(crate) struct FunctionShader {
    pub source: String,
    /// Rounded to the precision and padded with zeros by the engine.
    pub constants: Vec<f64>,
    /// How many threads the work of one evaluation can keep busy.
    pub parts: usize,
}
