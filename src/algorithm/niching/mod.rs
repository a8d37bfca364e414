//! Niching: finding every minimum, and tracking several while the objective changes.

pub(crate) mod minima;
mod niche_cma;
mod stored;
pub(crate) mod tracking;
