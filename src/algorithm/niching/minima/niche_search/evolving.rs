//! The CMA-ES stage of a niche search.
//!
//! CMA-ES is robust but slow, so it takes two shortcuts. It moves to the minimum of a quadratic
//! model that fits its points, and it follows a narrow valley by the [ravine method](ravine). After
//! either, CMA-ES goes on and confirms the result.

use super::{Polishing, Stage};
use crate::algorithm::cma::termination::{Stop, Termination};
use crate::algorithm::host_search::HostMethod;
use crate::algorithm::niching::minima::archive::Archive;
use crate::algorithm::niching::minima::ravine::{self, Ravine};
use crate::algorithm::niching::minima::{UnitBox, quadratic_model};
use crate::algorithm::niching::niche_cma::{NicheCma, PenaltyStart};
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Score, Scores};

/// The local search's budget, in finite-difference gradients.
const GRADIENTS: u64 = 100;

/// A run is dropped as a duplicate once σ < σ₀ / `DUPLICATE_SHRINKAGE` and an archived minimum that
/// is no worse lies within `DUPLICATE_RADIUS` · σ√n of its best point. σ is the run's spread.
const DUPLICATE_SHRINKAGE: f64 = 16.0;
const DUPLICATE_RADIUS: f64 = 3.0;

/// That rule hides a second minimum very near the first. It is suspended once the evaluations are
/// this multiple of those at which the list last grew, since the budget has no better use.
const IDLE: u64 = 4;

/// A run has converged once σ < σ₀ / `SHRINKAGE`. tolfun is then set to `TOLFUN_FACTOR` times the
/// range of that generation's values: the range over the whole box is too coarse for a steep
/// objective.
const SHRINKAGE: f64 = 1000.0;
const TOLFUN_FACTOR: f64 = 1e-6;

/// A run that moves to the minimum of a model multiplies σ by the square root of the model's
/// relative error, or by `MIN_MODEL_FACTOR` if larger. It stays if the error exceeds
/// `MAX_MODEL_ERROR`.
const MIN_MODEL_FACTOR: f64 = 1e-2;
const MAX_MODEL_ERROR: f64 = 0.25;

/// A converged run ends once a model has located the minimum to within σ₀ / `FINAL_SHRINKAGE`. Its
/// local search then gets only `FINAL_GRADIENTS`.
const FINAL_SHRINKAGE: f64 = 1e11;
const FINAL_GRADIENTS: u64 = 8;

/// A run is crawling if σ < σ₀ / `DUPLICATE_SHRINKAGE`, its narrowest deviation is below `NARROW` · σ,
/// and it has made `CRAWL_GENERATIONS` · (n + 2) generations. It tries the ravine method then,
/// whenever that number has doubled, and at its end.
const NARROW: f64 = 0.1;
const CRAWL_GENERATIONS: u64 = 20;

/// The least stride of the ravine method is max(σ, σ₀ / `SHRINKAGE`). The first is `FIRST_STRIDE`
/// times that, or `MIN_FIRST_STRIDE` of the box: a shorter one gains less than a descent's error.
/// CMA-ES starts again if the result lies more than `FIRST_STRIDE` / 2 least strides away.
const FIRST_STRIDE: f64 = 7.0;
const MIN_FIRST_STRIDE: f64 = 3e-3;

#[derive(Clone, Debug)]
pub(in crate::algorithm::niching::minima) struct Evolving {
    pub cma: NicheCma,
    pub sigma_0: f64,
    /// 0 until the run has converged.
    pub tolfun: f64,
    pub shortcuts: Option<Shortcuts>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::algorithm::niching::minima) struct Shortcuts {
    /// The points since the last fit of a quadratic model.
    pub evaluated: Vec<Point>,
}

/// The ravine method, the point where it began, and the CMA-ES run that it interrupts.
#[derive(Clone, Debug)]
pub(in crate::algorithm::niching::minima) struct Following {
    pub ravine: Ravine,
    pub origin: Vec<f64>,
    pub paused: Evolving,
}

fn crawl_generations(unit_box: &UnitBox) -> u64 {
    CRAWL_GENERATIONS * (unit_box.dim() as u64 + 2)
}

impl Following {
    /// The stage after the ravine method, which has reached `best`.
    pub fn finish(&self, unit_box: &UnitBox, best: &Point) -> Stage {
        let (mut evolving, least) = (self.paused.clone(), self.ravine.least_stride);
        let run = &mut evolving.cma.run;
        if unit_box.distance(&self.origin, &best.position) > FIRST_STRIDE / 2.0 * least {
            run.widen(unit_box.space, &best.position, least);
            (run.termination, run.stop) = (Termination::new(run.termination.cutoff), None);
            // The walls would set tolfun, far above the slope of the floor, and end the run before
            // it has learnt the valley's direction. So only the rounding error limits it.
            evolving.tolfun = f64::MIN_POSITIVE;
            evolving.shortcuts = Some(Shortcuts::default());
        }
        match run.stop {
            Some(_) => evolving.polish(unit_box, best, Constraints::default()),
            None => Stage::Evolving(Box::new(evolving)),
        }
    }
}

impl Evolving {
    pub fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let mut evaluated = self.shortcuts.iter().flat_map(|each| &each.evaluated);
        self.cma.run.is_consistent(dim, capacity)
            && evaluated.all(|point| point.position.len() == dim)
    }

    /// Takes a generation, and returns the next stage unless the run goes on.
    pub fn learn(
        &mut self,
        unit_box: &UnitBox,
        archive: &Archive,
        best: &mut Point,
        (points, scores): (&[f64], Scores),
        constraints: Constraints,
    ) -> Option<Stage> {
        let (space, list) = (unit_box.space, Vec::from_iter(scores.iter()));
        self.cma.run.termination.cutoff = archive.cutoff();
        // A young run may have shrunk to the width of a valley whose direction it has yet to learn.
        let is_mature = self.cma.run.gaussian.generation >= crawl_generations(unit_box);
        let tolfun = (is_mature || self.shortcuts.is_none()).then_some(self.tolfun);
        (self.cma).learn(space, best, (points, scores), tolfun, PenaltyStart::Once);
        if self.tolfun == 0.0 && self.has_converged(unit_box) {
            let feasible = list.iter().filter(|score| score.violation == 0.0);
            let deltas = feasible.map(|score| score.value - best.score.value);
            self.tolfun =
                TOLFUN_FACTOR * deltas.filter(|delta| delta.is_finite()).fold(0.0, f64::max);
        }
        let next = self.next(unit_box, archive, best, constraints);
        if next.is_none() {
            self.follow_model(unit_box, points, &list);
        }
        next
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
        evaluated.extend(points.map(|(position, &score)| Point {
            position: position.to_vec(),
            score,
        }));
        if evaluated.len() < needed {
            return;
        }
        let minimum = quadratic_model::minimum(unit_box, &std::mem::take(evaluated));
        let Some(minimum) = minimum.filter(|minimum| minimum.error <= MAX_MODEL_ERROR) else {
            return;
        };
        let unfolded = unit_box
            .axes
            .iter()
            .zip(minimum.place)
            .map(|(axis, share)| {
                let coordinate = share * axis.width;
                (axis.lower..=axis.upper)
                    .contains(&coordinate)
                    .then(|| axis.unfold(space, coordinate))
            });
        if let Some(mean) = unfolded.collect() {
            run.gaussian.mean = mean;
            let shrinkage = SHRINKAGE.max(minimum.error * FINAL_SHRINKAGE);
            let is_final = run.spread(space) * shrinkage < self.sigma_0;
            run.gaussian.sigma *= match is_final {
                true => minimum.error.max(f64::EPSILON),
                false => minimum.error.sqrt().max(MIN_MODEL_FACTOR),
            };
            // The run still makes one generation, which evaluates the model's minimum.
            run.stop = is_final.then_some(Stop::TolFun);
        }
    }

    fn is_crawling(&self, unit_box: &UnitBox) -> bool {
        let (run, first) = (&self.cma.run, crawl_generations(unit_box));
        let generation = run.gaussian.generation;
        let is_due = match run.stop {
            Some(_) => generation >= first && !self.is_exact(unit_box),
            None => generation.is_multiple_of(first) && (generation / first).is_power_of_two(),
        };
        let spread = run.spread(unit_box.space);
        is_due && run.narrowest() < NARROW * spread && spread * DUPLICATE_SHRINKAGE < self.sigma_0
    }

    fn is_exact(&self, unit_box: &UnitBox) -> bool {
        self.shortcuts.is_some()
            && self.cma.run.stop == Some(Stop::TolFun)
            && self.cma.run.spread(unit_box.space) * FINAL_SHRINKAGE < self.sigma_0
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
        let is_thorough = self.shortcuts.is_some() && archive.evaluations / IDLE > archive.grown_at;
        if spread * DUPLICATE_SHRINKAGE < self.sigma_0 && !is_thorough && is_known() {
            return Some(Stage::Over);
        }
        if self.cma.run.stop == Some(Stop::CutOff) || !best.score.value.is_finite() {
            return self.cma.run.stop.map(|_| Stage::Over);
        }
        if self.shortcuts.is_some() && constraints.count() == 0 && self.is_crawling(unit_box) {
            return Some(self.follow_valley(unit_box, best));
        }
        (self.cma.run.stop).map(|_| self.polish(unit_box, best, constraints))
    }

    /// Starts the ravine method in the direction of the evolution path p_c.
    fn follow_valley(&self, unit_box: &UnitBox, best: &Point) -> Stage {
        let run = &self.cma.run;
        let least_stride = run.spread(unit_box.space).max(self.sigma_0 / SHRINKAGE);
        let path = run.gaussian.p_c.iter().zip(&run.axes);
        let mut stride = Vec::from_iter(path.map(|(p, axis)| p / axis.width));
        let factor = (FIRST_STRIDE * least_stride).max(MIN_FIRST_STRIDE) / ravine::length(&stride);
        stride.iter_mut().for_each(|each| *each *= factor);
        Stage::Following(Box::new(Following {
            ravine: Ravine {
                stride,
                least_stride,
                descent: None,
            },
            origin: best.position.clone(),
            paused: self.clone(),
        }))
    }

    fn polish(&self, unit_box: &UnitBox, best: &Point, constraints: Constraints) -> Stage {
        let dim = best.position.len();
        let is_exact = constraints.count() == 0 && self.is_exact(unit_box);
        let gradients = if is_exact { FINAL_GRADIENTS } else { GRADIENTS };
        let method = match constraints.count() {
            0 => HostMethod::Lbfgs,
            _ => HostMethod::for_constraints(dim),
        };
        let budget = gradients * (dim as u64 + 1);
        let search = method.start(best.position.clone(), best.score, budget, constraints);
        // A run that has only stalled, as on a constraint, may still be far from the minimum.
        let reach = match constraints.count() == 0 && self.has_converged(unit_box) {
            true => self.sigma_0,
            false => f64::INFINITY,
        };
        Stage::Polishing(Box::new(Polishing { search, reach }))
    }
}
