//! The front end for a user's WGSL (checks and rewrites), the math library that the WGSL calls, and
//! an interpreter that runs it on the CPU. Nothing here depends on either engine.

mod interpreter;
pub(crate) mod math;
pub(crate) mod native;
pub(crate) mod source;
