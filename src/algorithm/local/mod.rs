//! Local searches with gradients by finite differences: L-BFGS, and SQP for constraints.

pub(crate) mod lbfgs;
pub(crate) mod sqp;
