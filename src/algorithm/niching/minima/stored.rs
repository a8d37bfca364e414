//! The search for every minimum as a checkpoint holds it.

use super::{clusters, dive, found, ridge};
use crate::algorithm::CmaEs;
use crate::algorithm::cma::stored::Descent;
use crate::algorithm::common::stored::{Point, Relaxation};
use crate::algorithm::host_search::stored::HostSearch;
use crate::support::stored::{stored, stored_enums};

stored! {
    Minima(super::Minima, without asked) {
        settings: CmaEs, width: usize, room: usize, start: Vec<f64>, draws: usize, size: f64,
        counted: u64, phase: Phase, found: Found,
    }
    Found(found::Found) { minima: Vec<Point>, within: f64, resolution: f64, count: u64 }
    Clusters(clusters::Clusters) { members: Vec<Member>, spacing: f64, trying: Vec<usize> }
    Member(clusters::Member) {
        spot: Point, is_known: bool, neighbours: Vec<usize>, gap: f64, parted: Vec<usize>,
        crossing: Option<Crossing>, leader: usize,
    }
    Crossing(ridge::Crossing) { from: Point, to: Vec<f64>, shares: Vec<f64>, has_ridge: bool }
    Dives(super::Dives) { seeds: Vec<Seed>, active: Vec<Dive> }
    Seed(clusters::Seed) { spot: Point, gap: f64 }
    Dive(dive::Dive, without asked) { best: Point, stage: Stage }
    Descending(dive::Descending) {
        descent: Descent, first_step: f64, tolerance: f64, relaxation: Option<Relaxation>,
    }
    Polishing(dive::Polishing) { search: HostSearch, reach: f64 }
    Comparing(dive::Comparing) {
        parted: Vec<Vec<f64>>, rival: Point, crossing: Crossing, is_probing: bool,
    }
}

stored_enums! {
    Phase(super::Phase) {
        "drawing" => Drawing(drawn: Vec<Point>), "sorting" => Sorting(clusters: Clusters),
        "diving" => Diving(dives: Dives),
    }
    Stage(dive::Stage) {
        "descending" => Descending(stage: Box<Descending>),
        "polishing" => Polishing(stage: Box<Polishing>),
        "comparing" => Comparing(stage: Comparing), "over" => Over,
    }
}
