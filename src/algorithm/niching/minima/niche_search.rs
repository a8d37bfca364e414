//! A niche search: CMA-ES, then a local search (L-BFGS if there are no constraints), then
//! hill-valley tests against the archive to tell whether the minimum is new.
//!
//! CMA-ES is robust but slow, so it takes two shortcuts. It moves to the minimum of a quadratic
//! model that fits its points, and it lets L-BFGS try when it crawls along a narrow valley. After
//! either, CMA-ES goes on and confirms the result.

use super::archive::Archive;
use super::hill_valley::{self, HillValleyTest, PROBES};
use super::roughness::{self, SCAN_POINTS};
use super::{UnitBox, quadratic_model};
use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::cma::termination::{Stop, Termination};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::algorithm::niching::niche_cma::{NicheCma, PenaltyStart};
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Score, Scores};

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

/// A run that moves to the minimum of a model multiplies σ by the square root of the model's
/// relative error, or by `MIN_MODEL_FACTOR` if larger. It stays if the error exceeds
/// `MAX_MODEL_ERROR`, and it ends once such a move leaves σ < σ₀ / `FINAL_SHRINKAGE`.
const MIN_MODEL_FACTOR: f64 = 1e-3;
const MAX_MODEL_ERROR: f64 = 0.25;
const FINAL_SHRINKAGE: f64 = 1e6;

/// A run with σ < σ₀ / `DUPLICATE_SHRINKAGE` is crawling after `CRAWL_GENERATIONS` · (n + 2)
/// generations, and again whenever their number has doubled. L-BFGS then gets `CRAWL_GRADIENTS`.
const CRAWL_GENERATIONS: u64 = 20;
const CRAWL_GRADIENTS: u64 = 2000;

/// CMA-ES starts again from the result of L-BFGS if that moved by more than `RESTART_DISTANCE` times
/// the larger of σ and σ₀ / `SHRINKAGE`.
const RESTART_DISTANCE: f64 = 10.0;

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
    pub shortcuts: Option<Shortcuts>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shortcuts {
    /// The points since the last fit of a quadratic model.
    pub evaluated: Vec<Point>,
}

#[derive(Clone, Debug)]
pub(super) struct Polishing {
    pub search: HostSearch,
    /// A better point that is further from the best than this distance belongs to another basin.
    pub reach: f64,
    pub paused: Option<Paused>,
}

/// A CMA-ES run that may go on after the local search, and the point where that search began.
#[derive(Clone, Debug)]
pub(super) struct Paused {
    pub run: Evolving,
    pub origin: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Comparing {
    /// The archived minima that a hill separates from the result.
    pub separated: Vec<Vec<f64>>,
    /// The archived minimum under test.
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
                Stage::Polishing(stage) => {
                    let fits = |paused: &Paused| paused.origin.len() == dim && paused.run.is_consistent(dim, capacity);
                    stage.search.searcher().is_consistent(dim) && stage.paused.iter().all(fits)
                }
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
                let paused = stage.paused.take();
                self.stage = match paused.and_then(|paused| paused.resume(unit_box, &self.best)) {
                    Some(run) => Stage::Evolving(Box::new(run)),
                    None => self.compare(unit_box, archive, Vec::new()),
                };
            }
        }
        let asked = &mut self.asked;
        match &mut self.stage {
            Stage::Evolving(stage) if stage.cma.run.size() <= capacity => {
                (stage.cma.run).propose(space, stream, &self.best.position, asked);
            }
            Stage::Comparing(stage) => match stage.check {
                Check::Point if capacity > 0 => stage.test.propose(space, asked),
                Check::Probes if capacity >= PROBES => stage.test.propose_probes(space, stream, asked),
                Check::Scan(spacing) if capacity >= SCAN_POINTS => stage.test.propose_scan(unit_box, spacing, asked),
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
                match stage.next(unit_box, archive, &self.best, constraints) {
                    Some(next) => self.stage = next,
                    None => stage.follow_model(unit_box, &self.asked, &list),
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
        self.check = next.filter(|_| test.is_above(space, score)).unwrap_or_else(|| {
            test.learn(space, score);
            Check::Point
        });
    }
}

impl Paused {
    /// The run, unless it had ended and the local search confirmed its result by staying near.
    fn resume(self, unit_box: &UnitBox, best: &Point) -> Option<Evolving> {
        let (mut evolving, space) = (self.run, unit_box.space);
        let run = &mut evolving.cma.run;
        let spread = run.spread(space).max(evolving.sigma_0 / SHRINKAGE);
        if unit_box.distance(&self.origin, &best.position) > RESTART_DISTANCE * spread {
            run.widen(space, &best.position, spread);
            (run.termination, run.stop) = (Termination::new(run.termination.cutoff), None);
            (evolving.tolfun, evolving.shortcuts) = (0.0, Some(Shortcuts::default()));
        }
        run.stop.is_none().then_some(evolving)
    }
}

impl Evolving {
    fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let mut evaluated = self.shortcuts.iter().flat_map(|each| &each.evaluated);
        self.cma.run.is_consistent(dim, capacity) && evaluated.all(|point| point.position.len() == dim)
    }

    /// Takes a generation. Once there are enough points, fits a quadratic model to them, and moves
    /// the run to the model's minimum if the fit is good.
    fn follow_model(&mut self, unit_box: &UnitBox, points: &[f64], scores: &[Score]) {
        let needed = quadratic_model::points_needed(unit_box);
        let (Some(Shortcuts { evaluated }), Some(needed)) = (&mut self.shortcuts, needed) else {
            return;
        };
        let (space, run) = (unit_box.space, &mut self.cma.run);
        let points = points.chunks(space.variables.len()).zip(scores);
        evaluated.extend(points.map(|(position, &score)| Point { position: position.to_vec(), score }));
        if evaluated.len() < needed {
            return;
        }
        let minimum = quadratic_model::minimum(unit_box, &std::mem::take(evaluated));
        let Some(minimum) = minimum.filter(|minimum| minimum.error <= MAX_MODEL_ERROR) else {
            return;
        };
        let unfolded = unit_box.axes.iter().zip(minimum.place).map(|(axis, share)| {
            let coordinate = share * axis.width;
            (axis.lower..=axis.upper).contains(&coordinate).then(|| axis.unfold(space, coordinate))
        });
        if let Some(mean) = unfolded.collect() {
            run.gaussian.mean = mean;
            run.gaussian.sigma *= minimum.error.sqrt().max(MIN_MODEL_FACTOR);
            if run.spread(space) * FINAL_SHRINKAGE < self.sigma_0 {
                run.stop = Some(Stop::TolFun);
            }
        }
    }

    fn is_crawling(&self, unit_box: &UnitBox) -> bool {
        let first = CRAWL_GENERATIONS * (unit_box.dim() as u64 + 2);
        let generation = self.cma.run.gaussian.generation;
        generation.is_multiple_of(first)
            && (generation / first).is_power_of_two()
            && self.cma.run.spread(unit_box.space) * DUPLICATE_SHRINKAGE < self.sigma_0
    }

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
        let can_pause = self.shortcuts.is_some() && constraints.count() == 0;
        let gradients = match self.cma.run.stop {
            Some(_) => GRADIENTS,
            None if can_pause && self.is_crawling(unit_box) => CRAWL_GRADIENTS,
            None => return None,
        };
        let dim = best.position.len();
        let is_too_poor = self.cma.run.stop == Some(Stop::CutOff);
        if is_too_poor || !best.score.value.is_finite() {
            return Some(Stage::Over);
        }
        let method = match constraints.count() {
            0 => HostMethod::Lbfgs,
            _ => HostMethod::for_constraints(dim),
        };
        let budget = gradients * (dim as u64 + 1);
        let search = method.start(best.position.clone(), best.score, budget, constraints);
        // A run that has only stalled, as on a constraint, may still be far from the minimum.
        let is_at_minimum = self.cma.run.stop.is_some() && self.has_converged(unit_box);
        let reach = match constraints.count() == 0 && is_at_minimum {
            true => self.sigma_0,
            false => f64::INFINITY,
        };
        let paused = can_pause.then(|| Paused { run: self.clone(), origin: best.position.clone() });
        Some(Stage::Polishing(Box::new(Polishing { search, reach, paused })))
    }
}
