//! What all methods share: the traits that a run drives them by, ranking, survival and random keys.

pub(crate) mod given;
pub(crate) mod penalty;
pub(crate) mod ranking;
pub(crate) mod repair;
pub(crate) mod sampler;
pub(crate) mod searcher;
pub(crate) mod stored;
pub(crate) mod strategy;
pub(crate) mod stream;
pub(crate) mod survival;
