//! Steps on a logarithmic scale, between numbers of one sign. Twin: `shaders/logarithmic.wgsl`.
//!
//! Positions always hold the variables themselves. Only what moves or measures them comes here.

/// Half the logarithm of `a / b`. The roots keep the ratio in range.
pub(crate) fn half_log_ratio(a: f64, b: f64) -> f64 {
    libm::log(a.abs().sqrt() / b.abs().sqrt())
}

/// `value · exp(2 · half)`
pub(crate) fn grow(value: f64, half: f64) -> f64 {
    let root = libm::exp(half);
    value * root * root
}

/// The number that lies this `share` of the way `from` one `to` another.
pub(crate) fn between(from: f64, to: f64, share: f64) -> f64 {
    grow(from, share * half_log_ratio(to, from))
}
