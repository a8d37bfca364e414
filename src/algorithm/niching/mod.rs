//! Niching: finding every minimum, and tracking several while the objective changes.

pub(crate) mod minima;
pub(crate) mod tracking;
