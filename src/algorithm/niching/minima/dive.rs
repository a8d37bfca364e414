//! Following one valley to its floor: a descent of CMA-ES, a local search, and then a comparison with
//! the minima that are known.

use super::UnitBox;
use super::found::Found;
use super::ridge::{Crossing, PROBES};
use crate::algorithm::cma::descent::Descent;
use crate::algorithm::cma::trend::Ending;
use crate::algorithm::common::penalty::Relaxation;
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::problem::constraints::Constraints;
use crate::problem::score::{Point, Scores};

/// The local search takes at most so many gradients.
const GRADIENTS: u64 = 100;

/// A descent has fallen into a known minimum if it has shrunk so many times, and that lies within so
/// many of its deviations.
const SHRUNK: f64 = 16.0;
const SURROUNDS: f64 = 3.0;

/// It has converged if it has shrunk so many times. It goes on until its values differ by this share of
/// what they did then: a measure from the whole box would be too coarse for a steep objective.
const CONVERGED: f64 = 1000.0;
const TOLERANCE: f64 = 1e-6;

/// A result is compared with so many of the nearest minima.
const RIVALS: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Dive {
    pub best: Point,
    pub stage: Stage,
    /// The points that it has in the generation under way.
    pub asked: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) enum Stage {
    Descending(Box<Descending>),
    Polishing(Box<Polishing>),
    Comparing(Comparing),
    Over,
}

#[derive(Clone, Debug)]
pub(super) struct Descending {
    pub descent: Descent,
    pub first_step: f64,
    /// The difference of values at which it hands over, or 0 until it has converged.
    pub tolerance: f64,
    pub relaxation: Option<Relaxation>,
}

#[derive(Clone, Debug)]
pub(super) struct Polishing {
    pub search: HostSearch,
    /// A better point that is further away than this belongs to another valley.
    pub reach: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Comparing {
    /// The positions of the minima that a ridge parts it from.
    pub parted: Vec<Vec<f64>>,
    /// The one that it is being compared with.
    pub rival: Point,
    pub crossing: Crossing,
    /// Whether the next place seemed to be a ridge, and its probes are to tell.
    pub is_probing: bool,
}

impl Dive {
    pub fn new(start: Point, descent: Descent, first_step: f64) -> Self {
        let stage = Stage::Descending(Box::new(Descending {
            descent,
            first_step,
            tolerance: 0.0,
            relaxation: None,
        }));
        Self {
            best: start,
            stage,
            asked: Vec::new(),
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Over)
    }

    pub fn is_consistent(&self, dim: usize, room: usize) -> bool {
        self.best.position.len() == dim
            && match &self.stage {
                Stage::Descending(stage) => stage.descent.is_consistent(dim, room),
                Stage::Polishing(stage) => stage.search.searcher().is_consistent(dim),
                Stage::Comparing(stage) => {
                    stage.crossing.is_consistent(dim) && stage.rival.position.len() == dim
                }
                Stage::Over => true,
            }
    }

    /// Sets what it [asks](Self::asked) for: at most `room` points, and perhaps none.
    pub fn propose(&mut self, unit_box: &UnitBox, found: &mut Found, room: usize, stream: Stream) {
        let space = unit_box.space;
        self.asked.clear();
        if let Stage::Polishing(stage) = &mut self.stage
            && room > 0
            && (stage.search.searcher_mut()).ask(
                space.variables,
                space.precision,
                room,
                &mut self.asked,
            ) == 0
        {
            self.stage = self.compare(unit_box, found, Vec::new());
        }
        match &mut self.stage {
            Stage::Descending(stage) if stage.descent.size() <= room => {
                (stage.descent).propose(space, stream, &self.best.position, &mut self.asked);
            }
            Stage::Comparing(stage) => match stage.is_probing {
                false if room > 0 => stage.crossing.propose(space, &mut self.asked),
                true if room >= PROBES => {
                    stage
                        .crossing
                        .propose_probes(space, stream, &mut self.asked)
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// Takes the scores of those points, and the values of their constraints.
    pub fn learn(
        &mut self,
        unit_box: &UnitBox,
        found: &mut Found,
        scores: Scores,
        values: &[f64],
        constraints: Constraints,
    ) {
        let (space, list): (_, Vec<_>) = (unit_box.space, scores.iter().collect());
        if let Stage::Descending(_) | Stage::Polishing(_) = self.stage {
            for (point, &score) in self.asked.chunks(space.variables.len()).zip(&list) {
                if score.beats(self.best.score) {
                    if matches!(&self.stage, Stage::Polishing(stage) if unit_box.distance(point, &self.best.position) > stage.reach)
                    {
                        self.stage = self.compare(unit_box, found, Vec::new());
                        return;
                    }
                    self.best = Point {
                        position: point.to_vec(),
                        score,
                    };
                }
            }
        }
        match &mut self.stage {
            Stage::Descending(stage) => {
                let rounding = space.rounding(self.best.score.value).max(stage.tolerance);
                stage.descent.trend.bar = found.bar();
                stage
                    .descent
                    .learn(space, &list, stage.relaxation.unwrap_or_default(), rounding);
                if stage.tolerance == 0.0 && stage.has_converged(unit_box) {
                    let feasible = list.iter().filter(|score| score.violation == 0.0);
                    let rises = feasible.map(|score| score.value - self.best.score.value);
                    stage.tolerance =
                        TOLERANCE * rises.filter(|rise| rise.is_finite()).fold(0.0, f64::max);
                }
                stage.relaxation = match stage.descent.gaussian.generation {
                    1 if scores.constrained => Relaxation::begin(scores),
                    _ => stage.relaxation.and_then(|last| last.next(scores, 0.0)),
                };
                if let Some(next) = stage.next(unit_box, found, &self.best, constraints) {
                    self.stage = next;
                }
            }
            Stage::Polishing(stage) => {
                stage
                    .search
                    .searcher_mut()
                    .tell(space.variables, space.precision, &list, values)
            }
            Stage::Comparing(stage) => {
                let has_reals = (0..space.variables.len()).any(|index| space.can_move(index));
                stage.is_probing =
                    !stage.is_probing && has_reals && stage.crossing.is_above(space, list[0]);
                if stage.is_probing {
                    return;
                }
                stage.crossing.learn(space, &list);
                if stage.crossing.has_ridge {
                    let mut parted = std::mem::take(&mut stage.parted);
                    parted.push(stage.rival.position.clone());
                    self.stage = self.compare(unit_box, found, parted);
                } else if stage.crossing.is_over() {
                    found.merge(&self.best, &stage.rival.position);
                    self.stage = Stage::Over;
                }
            }
            Stage::Over => {}
        }
    }

    /// Goes on to the nearest minimum that it is not yet `parted` from, or else is listed. Minima that
    /// other dives list meanwhile count too.
    fn compare(&self, unit_box: &UnitBox, found: &mut Found, parted: Vec<Vec<f64>>) -> Stage {
        let mut rivals = found
            .nearest(unit_box, &self.best.position, RIVALS)
            .into_iter();
        let Some((distance, rival)) = rivals.find(|(_, rival)| !parted.contains(&rival.position))
        else {
            found.add(&self.best);
            return Stage::Over;
        };
        let rival = rival.clone();
        if distance <= found.resolution {
            found.merge(&self.best, &rival.position);
            return Stage::Over;
        }
        let [better, worse] = match self.best.score.beats(rival.score) {
            true => [&self.best, &rival],
            false => [&rival, &self.best],
        };
        let crossing = Crossing::closing_in(worse.clone(), better.position.clone());
        Stage::Comparing(Comparing {
            parted,
            rival,
            crossing,
            is_probing: false,
        })
    }
}

impl Descending {
    fn has_converged(&self, unit_box: &UnitBox) -> bool {
        self.descent.spread(unit_box.space) * CONVERGED < self.first_step
    }

    /// The stage that follows, once this one is over.
    fn next(
        &self,
        unit_box: &UnitBox,
        found: &Found,
        best: &Point,
        constraints: Constraints,
    ) -> Option<Stage> {
        let spread = self.descent.spread(unit_box.space);
        let is_known = || {
            let reach = SURROUNDS * spread * (unit_box.dim() as f64).sqrt();
            let nearest = found.nearest(unit_box, &best.position, 1).pop();
            nearest
                .is_some_and(|(distance, known)| distance < reach && !best.score.beats(known.score))
        };
        if spread * SHRUNK < self.first_step && is_known() {
            return Some(Stage::Over);
        }
        self.descent.ending?;
        let dim = best.position.len();
        let is_too_poor = self.descent.ending == Some(Ending::Behind);
        if is_too_poor || !best.score.value.is_finite() {
            return Some(Stage::Over);
        }
        let method = if constraints.count() > 0 {
            HostMethod::following(dim)
        } else {
            HostMethod::QuasiNewton
        };
        let search = method.start(
            best.position.clone(),
            best.score,
            GRADIENTS * (dim as u64 + 1),
            constraints,
        );
        // One that has only stalled, as on a constraint, may still have far to go.
        let has_converged = constraints.count() == 0 && self.has_converged(unit_box);
        let reach = if has_converged {
            self.first_step
        } else {
            f64::INFINITY
        };
        Some(Stage::Polishing(Box::new(Polishing { search, reach })))
    }
}
