//! Looks for every minimum, in rounds: draws points, sorts them into valleys, and follows each new
//! valley to its floor. A round that finds little doubles the next.

mod clusters;
mod dive;
mod found;
mod ridge;
pub(crate) mod stored;

use crate::algorithm::cma::Launch;
use crate::algorithm::cma::descent::Descent;
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::{CmaEs, State};
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;
use crate::problem::constraints::Constraints;
use crate::problem::score::Point;
use clusters::{Clusters, Seed};
use dive::Dive;
use found::Found;

/// The points of the first round.
const FIRST_ROUND: usize = 64;

/// A round is followed by one twice as large, with descents so many times as large, unless it lengthens
/// the list by more than this share.
const SIZE_GROWTH: f64 = 1.1;
const FEW: f64 = 0.05;
const LARGEST_SIZE: f64 = 8.0;

/// Where only minima near the best are wanted, this share of a round is sorted into valleys.
const KEPT: f64 = 0.35;

/// The most points in a round, and the most numbers. Sorting them takes time as their square.
const LARGEST_ROUND: usize = 1 << 13;
const MOST_NUMBERS: usize = 1 << 19;

/// The first step of a descent is this share of the way to any better point, and at most this of each range.
const STEP: f64 = 0.4;
const LONGEST_STEP: f64 = 0.2;

/// Minima that are nearer than this share of the ranges are one: without constraints, and with them.
const RESOLUTION: f64 = 1e-7;
const CONSTRAINED_RESOLUTION: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Minima {
    settings: CmaEs,
    /// Dives start until a generation has `width` points, and it never has more than `room`.
    width: usize,
    room: usize,
    /// The points that are to open the first round.
    start: Vec<f64>,
    /// The points of this round, and the population of its descents.
    draws: usize,
    size: f64,
    /// The count of minima when it began.
    counted: u64,
    phase: Phase,
    found: Found,
    /// The points of the generation under way, while it draws.
    asked: Vec<f64>,
}

#[derive(Clone, Debug)]
enum Phase {
    Drawing(Vec<Point>),
    Sorting(Clusters),
    Diving(Dives),
}

#[derive(Clone, Debug)]
struct Dives {
    /// The best last.
    seeds: Vec<Seed>,
    active: Vec<Dive>,
}

impl Minima {
    /// `start` has points one after another.
    pub fn state(
        settings: CmaEs,
        within: f64,
        start: Vec<f64>,
        width: usize,
        room: usize,
    ) -> State {
        let found = Found {
            minima: Vec::new(),
            within,
            resolution: 0.0,
            count: 0,
        };
        State::Minima(Box::new(Self {
            settings,
            width,
            room,
            start,
            draws: FIRST_ROUND,
            size: 1.0,
            counted: 0,
            phase: Phase::Drawing(Vec::new()),
            found,
            asked: Vec::new(),
        }))
    }

    fn sort(&mut self, unit_box: &UnitBox, mut drawn: Vec<Point>) {
        let spacing = libm::pow(drawn.len() as f64, -1.0 / unit_box.dim() as f64);
        drawn.retain(|spot| spot.score.value.is_finite());
        drawn.sort_by_key(|spot| spot.score.key());
        if self.found.within.is_finite() {
            drawn.truncate((KEPT * self.draws as f64) as usize);
        }
        let clusters = Clusters::new(unit_box, &self.found.minima, drawn, spacing);
        self.take_up(clusters);
    }

    fn take_up(&mut self, clusters: Clusters) {
        self.phase = match clusters.trying.is_empty() {
            true => Phase::Diving(Dives {
                seeds: clusters.seeds(),
                active: Vec::new(),
            }),
            false => Phase::Sorting(clusters),
        };
    }

    fn next_round(&mut self, dim: usize) {
        if (self.found.count - self.counted) as f64 <= FEW * self.counted as f64 {
            self.draws = (2 * self.draws)
                .min(LARGEST_ROUND)
                .min(MOST_NUMBERS / dim)
                .max(self.draws);
            self.size = (self.size * SIZE_GROWTH).min(LARGEST_SIZE);
        }
        (self.counted, self.phase) = (self.found.count, Phase::Drawing(Vec::new()));
    }

    /// Gives each dive its turn, and starts more while there is room.
    fn dive(&mut self, unit_box: &UnitBox, stream: Stream, points: &mut Vec<f64>) {
        let Phase::Diving(Dives { seeds, active }) = &mut self.phase else {
            return;
        };
        let (dim, space) = (unit_box.space.variables.len(), unit_box.space);
        let size =
            ((self.size * CmaEs::usual_size(unit_box.dim().max(1)) as f64) as usize).min(self.room);
        for number in 0.. {
            let used = points.len() / dim;
            if number == active.len() {
                let wanted = used < self.width && used + size <= self.room && number < self.width;
                let Some(Seed { spot, gap }) = seeds.pop_if(|_| wanted || used == 0) else {
                    break;
                };
                if unit_box.axes.is_empty() {
                    self.found.minima =
                        Vec::from_iter((spot.score.violation == 0.0).then_some(spot));
                    seeds.clear();
                    break;
                }
                let step_size =
                    (STEP * gap / (unit_box.dim() as f64).sqrt()).clamp(f64::EPSILON, LONGEST_STEP);
                let launch = Launch {
                    size,
                    step_size,
                    bar: self.found.bar(),
                };
                let descent = Descent::new(
                    &self.settings,
                    launch,
                    space,
                    unit_box.axes.clone(),
                    &spot.position,
                );
                active.push(Dive::new(spot, descent, step_size));
            }
            active[number].propose(
                unit_box,
                &mut self.found,
                self.room - used,
                stream.child(number as u64),
            );
            points.extend(&active[number].asked);
        }
        active.retain(|dive| !dive.is_over());
    }
}

impl Sampler for Minima {
    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        self.dive(&unit_box, stream, points);
        if matches!(self.phase, Phase::Diving(_)) && points.is_empty() {
            self.next_round(dim);
        }
        match &self.phase {
            Phase::Drawing(drawn) => {
                let count = self
                    .draws
                    .saturating_sub(drawn.len())
                    .max(self.start.len() / dim)
                    .clamp(1, self.room);
                unit_box.admit(
                    self.start.drain(..self.start.len().min(count * dim)),
                    points,
                );
                let mut generator = stream.generator();
                (points.len() / dim..count).for_each(|_| unit_box.draw(&mut generator, points));
                self.asked.clone_from(points);
            }
            Phase::Sorting(clusters) => clusters.propose(space, self.room, points),
            Phase::Diving(_) => {}
        }
    }

    fn learn(&mut self, space: Space, told: Told) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        self.found.resolution = resolution(space, told.constraints);
        match std::mem::replace(&mut self.phase, Phase::Drawing(Vec::new())) {
            Phase::Drawing(mut drawn) => {
                let spots = self.asked.chunks(dim).zip(told.scores.iter());
                drawn.extend(spots.map(|(point, score)| Point {
                    position: point.to_vec(),
                    score,
                }));
                match drawn.len() >= self.draws && self.start.is_empty() {
                    true => self.sort(&unit_box, drawn),
                    false => self.phase = Phase::Drawing(drawn),
                }
            }
            Phase::Sorting(mut clusters) => {
                clusters.learn(&unit_box, &Vec::from_iter(told.scores.iter()));
                self.take_up(clusters);
            }
            Phase::Diving(mut dives) => {
                let count = told.constraints.count();
                let mut first = 0;
                for dive in dives
                    .active
                    .iter_mut()
                    .filter(|dive| !dive.asked.is_empty())
                {
                    let end = first + dive.asked.len() / dim;
                    let scores = told.scores.part(first, end);
                    dive.learn(
                        &unit_box,
                        &mut self.found,
                        scores,
                        &told.values[first * count..end * count],
                        told.constraints,
                    );
                    first = end;
                }
                self.phase = Phase::Diving(dives);
            }
        }
    }

    fn is_over(&self) -> bool {
        false
    }

    fn minima(&self) -> Vec<Point> {
        self.found.wanted()
    }

    fn is_consistent(&self, dim: usize, room: usize) -> bool {
        let fits = |spot: &Point| spot.position.len() == dim;
        let phase_fits = match &self.phase {
            Phase::Drawing(drawn) => drawn.iter().all(fits),
            Phase::Sorting(clusters) => clusters.is_consistent(dim),
            Phase::Diving(Dives { seeds, active }) => {
                seeds.iter().all(|seed| fits(&seed.spot))
                    && active.iter().all(|dive| dive.is_consistent(dim, self.room))
            }
        };
        phase_fits
            && (4..=room).contains(&self.room)
            && self.size >= 1.0
            && self.start.len().is_multiple_of(dim)
            && self.found.minima.iter().all(fits)
    }
}

fn resolution(space: Space, constraints: Constraints) -> f64 {
    let rounding = space.precision.epsilon();
    match constraints.count() {
        0 => rounding.sqrt().max(RESOLUTION),
        _ => CONSTRAINED_RESOLUTION.max(4.0 * rounding.sqrt()),
    }
}
