//! Steps on a logarithmic scale, between numbers of one sign. Twin: `shaders/logarithmic.wgsl`.
//!
//! Positions hold the variables themselves. Only steps and distances use logarithms.

/// ln(a / b) / 2. Taking the square roots first keeps the ratio from overflowing.
pub(crate) fn half_log_ratio(a: f64, b: f64) -> f64 {
    libm::log(a.abs().sqrt() / b.abs().sqrt())
}

/// `value · exp(2 · half)`
pub(crate) fn grow(value: f64, half: f64) -> f64 {
    let root = libm::exp(half);
    value * root * root
}

/// Geometric interpolation: `from · (to / from)^share`.
pub(crate) fn between(from: f64, to: f64, share: f64) -> f64 {
    grow(from, share * half_log_ratio(to, from))
}
