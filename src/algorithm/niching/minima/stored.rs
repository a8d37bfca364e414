//! The search for every minimum as a checkpoint holds it.

use super::{archive, clusters, hill_valley, niche_search, ravine};
use crate::algorithm::CmaEs;
use crate::algorithm::cma::stored::CmaRun;
use crate::algorithm::common::stored::{AdaptivePenalty, Point};
use crate::algorithm::host_search::stored::HostSearch;
use crate::algorithm::niching::{niche_cma::NicheCma, stored::flattened};
use crate::support::stored::{stored, stored_enums};

stored! {
    Minima(super::Minima, without asked) {
        settings: CmaEs, width: usize, room as capacity: usize, start: Vec<f64>, draws: usize,
        size as lambda_factor: f64, counted: u64, phase: Phase, found as archive: Archive,
        has_shortcuts: bool,
    }
    Archive(archive::Archive) {
        minima: Vec<Point>, within: f64, resolution: f64, count: u64, evaluations: u64,
        grown_at: u64,
    }
    Clusters(clusters::Clusters) {
        members: Vec<Member>, spacing: f64, trying as testing: Vec<usize>,
    }
    Member(clusters::Member) {
        spot as point: Point, is_known: bool, neighbours: Vec<usize>, gap: f64,
        parted as separated: Vec<usize>, crossing as test: Option<HillValleyTest>,
        leader as parent: usize,
    }
    HillValleyTest(hill_valley::HillValleyTest) {
        from: Point, to: Vec<f64>, shares: Vec<f64>, has_ridge as has_hill: bool,
    }
    Searches(super::Searches) { seeds: Vec<Seed>, active: Vec<NicheSearch> }
    Seed(clusters::Seed) { spot as point: Point, gap: f64 }
    NicheSearch(niche_search::NicheSearch, without asked) { best: Point, stage: Stage }
    Polishing(niche_search::Polishing) { search: HostSearch, reach: f64 }
    Following(niche_search::Following) { ravine: Ravine, origin: Vec<f64>, paused: Evolving }
    Ravine(ravine::Ravine) { stride: Vec<f64>, least_stride: f64, descent: Option<HostSearch> }
    Shortcuts(niche_search::Shortcuts) { evaluated: Vec<Point> }
    Comparing(niche_search::Comparing) {
        parted as separated: Vec<Vec<f64>>, rival: Point, crossing as test: HillValleyTest,
        check: Check,
    }
}

flattened! {
    Evolving(niche_search::Evolving) {
        descent = cma.run: CmaRun, first_step = sigma_0: f64, tolerance = tolfun: f64,
        relaxation = cma.penalty: Option<AdaptivePenalty>, shortcuts = shortcuts: Option<Shortcuts>,
    } => niche_search::Evolving {
        cma: NicheCma { run: descent, penalty: relaxation }, sigma_0: first_step, tolfun: tolerance,
        shortcuts,
    }
}

stored_enums! {
    Phase(super::Phase) {
        "drawing" => Sampling(drawn: Vec<Point>), "sorting" => Clustering(clusters: Clusters),
        "diving" => Searching(searches: Searches),
    }
    Stage(niche_search::Stage) {
        "descending" => Evolving(stage: Box<Evolving>),
        "following" => Following(stage: Box<Following>),
        "polishing" => Polishing(stage: Box<Polishing>),
        "comparing" => Comparing(stage: Comparing), "over" => Over,
    }
    Check(niche_search::Check) {
        "point" => Point, "probes" => Probes, "scan" => Scan(spacing: f64),
    }
}
