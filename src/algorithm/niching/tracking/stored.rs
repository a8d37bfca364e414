//! The tracker as a checkpoint holds it.

use super::follower;
use crate::algorithm::CmaEs;
use crate::algorithm::cma::stored::Descent;
use crate::algorithm::common::stored::{Point, Relaxation};
use crate::support::stored::stored;

stored! {
    Tracker(super::Tracker, without asked, turns) {
        settings: CmaEs, size: usize, start: Vec<f64>, followers: Vec<Follower>, best: Option<Point>,
    }
    Follower(follower::Follower) {
        best: Point, descent: Descent, relaxation: Option<Relaxation>, anchor: Vec<f64>, drift: f64,
        has_settled: bool, waited: u64,
    }
}
