//! A niche search: CMA-ES, then a local search (L-BFGS if there are no constraints), then
//! hill-valley tests against the archive to tell whether the minimum is new.

mod evolving;

use super::UnitBox;
use super::archive::Archive;
use super::hill_valley::{self, HillValleyTest, PROBES};
use super::roughness::{self, SCAN_POINTS};
use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::HostSearch;
use crate::algorithm::niching::niche_cma::NicheCma;
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Score, Scores};
pub(super) use evolving::{Evolving, Following, Shortcuts};

/// The number of nearest archived minima that a result is tested against.
const RIVALS: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct NicheSearch {
    pub best: Point,
    pub stage: Stage,
    /// This search's points in the current generation.
    pub asked: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) enum Stage {
    Evolving(Box<Evolving>),
    Following(Box<Following>),
    Polishing(Box<Polishing>),
    Comparing(Comparing),
    Over,
}

#[derive(Clone, Debug)]
pub(super) struct Polishing {
    pub search: HostSearch,
    /// A better point that is further from the best than this distance belongs to another basin.
    pub reach: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Comparing {
    /// The archived minima that a hill separates from the result.
    pub separated: Vec<Vec<f64>>,
    /// The archived minimum that the hill-valley `test` compares with the result.
    pub rival: Point,
    pub test: HillValleyTest,
    pub check: Check,
}

/// What is evaluated next. A test point is a hill only if it passes each check in turn.
#[derive(Clone, Copy, Debug)]
pub(super) enum Check {
    Point,
    /// Probes rule out rounding in the precision of the run.
    Probes,
    /// A scan with this spacing rules out coarser noise.
    Scan(f64),
}

impl NicheSearch {
    pub fn new(best: Point, run: CmaRun, sigma_0: f64, shortcuts: Option<Shortcuts>) -> Self {
        let stage = Stage::Evolving(Box::new(Evolving {
            cma: NicheCma::new(run),
            sigma_0,
            tolfun: 0.0,
            shortcuts,
        }));
        let asked = Vec::new();
        Self { best, stage, asked }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Over)
    }

    pub fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        self.best.position.len() == dim
            && match &self.stage {
                Stage::Evolving(stage) => stage.is_consistent(dim, capacity),
                Stage::Following(stage) => {
                    stage.origin.len() == dim
                        && stage.ravine.is_consistent(dim)
                        && stage.paused.is_consistent(dim, capacity)
                }
                Stage::Polishing(stage) => stage.search.searcher().is_consistent(dim),
                Stage::Comparing(stage) => {
                    stage.test.is_consistent(dim) && stage.rival.position.len() == dim
                }
                Stage::Over => true,
            }
    }

    /// Fills [`asked`](Self::asked) with at most `capacity` points, and perhaps none.
    pub fn propose(
        &mut self,
        unit_box: &UnitBox,
        archive: &mut Archive,
        capacity: usize,
        stream: Stream,
    ) {
        let space = unit_box.space;
        self.asked.clear();
        if let Stage::Following(stage) = &mut self.stage
            && capacity > 0
        {
            (stage.ravine).propose(unit_box, &mut self.best, capacity, &mut self.asked);
            if self.asked.is_empty() {
                self.stage = stage.finish(unit_box, &self.best);
            }
        }
        if let Stage::Polishing(stage) = &mut self.stage
            && capacity > 0
        {
            let searcher = stage.search.searcher_mut();
            if searcher.ask(space.variables, space.precision, capacity, &mut self.asked) == 0 {
                self.stage = self.compare(unit_box, archive, Vec::new());
            }
        }
        let asked = &mut self.asked;
        match &mut self.stage {
            Stage::Evolving(stage) if stage.cma.run.size() <= capacity => {
                (stage.cma.run).propose(space, stream, &self.best.position, asked);
            }
            Stage::Comparing(stage) => match stage.check {
                Check::Point if capacity > 0 => stage.test.propose(space, asked),
                Check::Probes if capacity >= PROBES => {
                    stage.test.propose_probes(space, stream, asked)
                }
                Check::Scan(spacing) if capacity >= SCAN_POINTS => {
                    stage.test.propose_scan(unit_box, spacing, asked)
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// Takes the scores of the asked points, and the values of their constraints.
    pub fn learn(
        &mut self,
        unit_box: &UnitBox,
        archive: &mut Archive,
        scores: Scores,
        values: &[f64],
        constraints: Constraints,
    ) {
        let (space, list): (_, Vec<_>) = (unit_box.space, scores.iter().collect());
        match &mut self.stage {
            Stage::Evolving(stage) => {
                let told = (&self.asked[..], scores);
                if let Some(next) =
                    stage.learn(unit_box, archive, &mut self.best, told, constraints)
                {
                    self.stage = next;
                }
            }
            Stage::Following(stage) => stage.ravine.learn(unit_box, &self.asked, &list),
            Stage::Polishing(stage) => {
                for (point, &score) in self.asked.chunks(space.variables.len()).zip(&list) {
                    if score.beats(self.best.score) {
                        if unit_box.distance(point, &self.best.position) > stage.reach {
                            self.stage = self.compare(unit_box, archive, Vec::new());
                            return;
                        }
                        (self.best.position, self.best.score) = (point.to_vec(), score);
                    }
                }
                let searcher = stage.search.searcher_mut();
                searcher.tell(space.variables, space.precision, &list, values)
            }
            Stage::Comparing(stage) => {
                stage.learn(unit_box, &list);
                if stage.test.has_hill {
                    let mut separated = std::mem::take(&mut stage.separated);
                    separated.push(stage.rival.position.clone());
                    self.stage = self.compare(unit_box, archive, separated);
                } else if stage.test.is_over() {
                    archive.merge(&self.best, &stage.rival.position);
                    self.stage = Stage::Over;
                }
            }
            Stage::Over => {}
        }
    }

    /// Starts a hill-valley test against the nearest minimum that is not in `separated`, or
    /// archives the result if none is left. Minima that other searches have archived meanwhile
    /// count too.
    fn compare(
        &self,
        unit_box: &UnitBox,
        archive: &mut Archive,
        separated: Vec<Vec<f64>>,
    ) -> Stage {
        let nearest = archive.nearest(unit_box, &self.best.position, RIVALS);
        let is_untested = |(_, rival): &(f64, &Point)| !separated.contains(&rival.position);
        let Some((distance, rival)) = nearest.into_iter().find(is_untested) else {
            archive.add(&self.best);
            return Stage::Over;
        };
        let rival = rival.clone();
        if distance <= archive.resolution {
            archive.merge(&self.best, &rival.position);
            return Stage::Over;
        }
        let [better, worse] = match self.best.score.beats(rival.score) {
            true => [&self.best, &rival],
            false => [&rival, &self.best],
        };
        let test = HillValleyTest::closing_in(worse.clone(), better.position.clone());
        Stage::Comparing(Comparing {
            separated,
            rival,
            test,
            check: Check::Point,
        })
    }
}

impl Comparing {
    fn learn(&mut self, unit_box: &UnitBox, scores: &[Score]) {
        let (space, test) = (unit_box.space, &mut self.test);
        let (score, next) = match self.check {
            Check::Point => {
                let has_reals = (0..space.variables.len()).any(|index| space.can_move(index));
                (scores[0], has_reals.then_some(Check::Probes))
            }
            Check::Probes => {
                let length = unit_box.distance(&test.from.position, &test.to);
                let scan = Check::Scan(roughness::first_spacing(length));
                (hill_valley::best_likely(scores), Some(scan))
            }
            Check::Scan(spacing) => {
                let wider = roughness::wider_spacing(spacing, scores);
                (roughness::best_likely(scores), wider.map(Check::Scan))
            }
        };
        self.check = next
            .filter(|_| test.is_above(space, score))
            .unwrap_or_else(|| {
                test.learn(space, score);
                Check::Point
            });
    }
}
