//! The WGSL math library: elementary functions that drivers lack in f64 or get wrong in f32.
//!
//! WGSL has no generics, so each function is written once with the placeholders `Float`,
//! `FloatBits`, `float_` and `FLOAT_`, and copied for each width. None may contain a loop, because
//! some drivers cap the iterations of all loops together.

use crate::problem::Precision;

const GENERIC: &str = concat!(
    wgsl!("math/bits"),
    wgsl!("math/trigonometric"),
    wgsl!("math/inverse_trigonometric"),
    wgsl!("math/exponential"),
    wgsl!("math/logarithm"),
    wgsl!("math/power"),
    wgsl!("math/hyperbolic"),
    wgsl!("math/rounding"),
);
const F32: &str = wgsl!("math/f32");
const F64: &str = wgsl!("math/f64");
const REAL: &str = wgsl!("math/real");

/// Self-contained WGSL that declares `Real`, `Vector`, `Bits` and the functions on them.
///
/// Every other name in it starts with `real_`, `vector_`, `f32_`, `f64_`, `F32_` or `F64_`. The f64
/// library includes the f32 functions, since an objective may mix the two.
pub(crate) fn library(precision: Precision) -> String {
    let mut source = specialise(REAL, precision) + F32 + &specialise(GENERIC, Precision::F32);
    if precision == Precision::F64 {
        source += F64;
        source += &specialise(GENERIC, Precision::F64);
    }
    source
}

fn specialise(generic: &str, precision: Precision) -> String {
    let width = 8 * precision.bytes();
    generic
        .replace("FloatBits", &format!("u{width}"))
        .replace("Float", &format!("f{width}"))
        .replace("float_", &format!("f{width}_"))
        .replace("FLOAT_", &format!("F{width}_"))
}
