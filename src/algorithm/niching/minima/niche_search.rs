//! A niche search: CMA-ES, then a local search (L-BFGS if there are no constraints), then
//! hill-valley tests against the archive to tell whether the minimum is new.

use super::UnitBox;
use super::archive::Archive;
use super::hill_valley::{HillValleyTest, PROBES};
use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::cma::termination::Stop;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::algorithm::niching::niche_cma::{NicheCma, PenaltyStart};
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Scores};

/// The local search's budget, in finite-difference gradients.
const GRADIENTS: u64 = 100;

/// A run is dropped as a duplicate once σ < σ₀ / `DUPLICATE_SHRINKAGE` and an archived minimum that
/// is no worse lies within `DUPLICATE_RADIUS` · σ√n of its best point. σ is the run's spread.
const DUPLICATE_SHRINKAGE: f64 = 16.0;
const DUPLICATE_RADIUS: f64 = 3.0;

/// A run has converged once σ < σ₀ / `SHRINKAGE`. tolfun is then set to `TOLFUN_FACTOR` times the
/// range of that generation's values: the range over the whole box is too coarse for a steep
/// objective.
const SHRINKAGE: f64 = 1000.0;
const TOLFUN_FACTOR: f64 = 1e-6;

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
    Polishing(Box<Polishing>),
    Comparing(Comparing),
    Over,
}

#[derive(Clone, Debug)]
pub(super) struct Evolving {
    pub cma: NicheCma,
    pub sigma_0: f64,
    /// 0 until the run has converged.
    pub tolfun: f64,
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
    /// Whether the next test point looked like a hill, so that probes must rule out rounding.
    pub is_probing: bool,
}

impl NicheSearch {
    pub fn new(best: Point, run: CmaRun, sigma_0: f64) -> Self {
        let stage = Stage::Evolving(Box::new(Evolving {
            cma: NicheCma::new(run),
            sigma_0,
            tolfun: 0.0,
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
                Stage::Evolving(stage) => stage.cma.run.is_consistent(dim, capacity),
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
            Stage::Comparing(stage) => match stage.is_probing {
                false if capacity > 0 => stage.test.propose(space, asked),
                true if capacity >= PROBES => stage.test.propose_probes(space, stream, asked),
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
                stage.cma.run.termination.cutoff = archive.cutoff();
                let (told, tolfun) = ((&self.asked[..], scores), Some(stage.tolfun));
                (stage.cma).learn(space, &mut self.best, told, tolfun, PenaltyStart::Once);
                if stage.tolfun == 0.0 && stage.has_converged(unit_box) {
                    let feasible = list.iter().filter(|score| score.violation == 0.0);
                    let deltas = feasible.map(|score| score.value - self.best.score.value);
                    stage.tolfun = TOLFUN_FACTOR
                        * deltas.filter(|delta| delta.is_finite()).fold(0.0, f64::max);
                }
                if let Some(next) = stage.next(unit_box, archive, &self.best, constraints) {
                    self.stage = next;
                }
            }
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
                let has_reals = (0..space.variables.len()).any(|index| space.can_move(index));
                stage.is_probing =
                    !stage.is_probing && has_reals && stage.test.is_above(space, list[0]);
                if stage.is_probing {
                    return;
                }
                stage.test.learn(space, &list);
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
            is_probing: false,
        })
    }
}

impl Evolving {
    fn has_converged(&self, unit_box: &UnitBox) -> bool {
        self.cma.run.spread(unit_box.space) * SHRINKAGE < self.sigma_0
    }

    /// The next stage, or `None` while the run goes on.
    fn next(
        &self,
        unit_box: &UnitBox,
        archive: &Archive,
        best: &Point,
        constraints: Constraints,
    ) -> Option<Stage> {
        let spread = self.cma.run.spread(unit_box.space);
        let is_known = || {
            let reach = DUPLICATE_RADIUS * spread * (unit_box.dim() as f64).sqrt();
            let nearest = archive.nearest(unit_box, &best.position, 1).pop();
            nearest
                .is_some_and(|(distance, known)| distance < reach && !best.score.beats(known.score))
        };
        if spread * DUPLICATE_SHRINKAGE < self.sigma_0 && is_known() {
            return Some(Stage::Over);
        }
        self.cma.run.stop?;
        let dim = best.position.len();
        let is_too_poor = self.cma.run.stop == Some(Stop::CutOff);
        if is_too_poor || !best.score.value.is_finite() {
            return Some(Stage::Over);
        }
        let method = match constraints.count() {
            0 => HostMethod::Lbfgs,
            _ => HostMethod::for_constraints(dim),
        };
        let budget = GRADIENTS * (dim as u64 + 1);
        let search = method.start(best.position.clone(), best.score, budget, constraints);
        // A run that has only stalled, as on a constraint, may still be far from the minimum.
        let reach = match constraints.count() == 0 && self.has_converged(unit_box) {
            true => self.sigma_0,
            false => f64::INFINITY,
        };
        Some(Stage::Polishing(Box::new(Polishing { search, reach })))
    }
}
