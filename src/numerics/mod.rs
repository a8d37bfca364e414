//! The numerical tools that several methods share.

pub(crate) mod axis;
pub(crate) mod differences;
pub(crate) mod space;
pub(crate) mod unit_box;
pub(crate) mod vectors;
