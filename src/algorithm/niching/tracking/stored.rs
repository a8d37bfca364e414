//! The tracker as a checkpoint holds it.

use super::follower;
use crate::algorithm::CmaEs;
use crate::algorithm::cma::stored::CmaRun;
use crate::algorithm::common::stored::{AdaptivePenalty, Point};
use crate::algorithm::niching::{niche_cma::NicheCma, stored::flattened};
use crate::support::stored::stored;

stored! {
    Tracker(super::Tracker, without asked, turns) {
        settings: CmaEs, size: usize, start: Vec<f64>, followers: Vec<Follower>,
        best: Option<Point>,
    }
}

flattened! {
    Follower(follower::Follower) {
        best = best: Point, descent = cma.run: CmaRun, relaxation = cma.penalty: Option<AdaptivePenalty>,
        anchor = anchor: Vec<f64>, drift = drift: f64, has_settled = has_settled: bool,
        waited = waited: u64,
    } => follower::Follower {
        cma: NicheCma { run: descent, penalty: relaxation },
        best, anchor, drift, has_settled, waited,
    }
}
