//! A user's WGSL: its checks and rewrites, the math library that it calls, and an interpreter that
//! runs it on the CPU. Nothing here knows either engine.

mod interpreter;
pub(crate) mod math;
pub(crate) mod native;
pub(crate) mod source;
