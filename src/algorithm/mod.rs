//! The search algorithms.

pub(crate) mod quasi_newton;
