//! Niching for every minimum, after hill-valley clustering (see `clusters`). Each round samples
//! uniformly, clusters the sample into niches, and searches each new niche. The searches run side
//! by side, and each ends with a local search.

mod archive;
mod clusters;
mod hill_valley;
mod niche_search;
mod quadratic_model;
mod ravine;
mod roughness;
pub(crate) mod stored;

use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::{CmaEs, State};
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;
use crate::problem::constraints::Constraints;
use crate::problem::score::Point;
use archive::Archive;
use clusters::{Clusters, Seed};
use niche_search::{NicheSearch, Shortcuts};

/// The sample size of the first round.
const FIRST_ROUND: usize = 64;

/// Unless a round grows the archive by more than the fraction `MIN_GROWTH`, the next doubles the
/// sample and multiplies λ by `LAMBDA_GROWTH`, up to `MAX_LAMBDA_FACTOR` times the default λ.
const LAMBDA_GROWTH: f64 = 1.1;
const MIN_GROWTH: f64 = 0.05;
const MAX_LAMBDA_FACTOR: f64 = 8.0;

/// Truncation selection: the fraction that is clustered if only minima near the best are wanted.
const SELECTED: f64 = 0.35;

/// The most points and the most coordinates in a sample. Clustering takes quadratic time.
const MAX_SAMPLE: usize = 1 << 13;
const MAX_COORDINATES: usize = 1 << 19;

/// σ₀ = `SIGMA_FACTOR` · nearest-better distance / √n, and at most `MAX_SIGMA` of each range.
const SIGMA_FACTOR: f64 = 0.4;
const MAX_SIGMA: f64 = 0.2;

/// Minima closer than this fraction of the ranges are the same: without and with constraints.
const RESOLUTION: f64 = 1e-7;
const CONSTRAINED_RESOLUTION: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Minima {
    settings: CmaEs,
    /// Niche searches start until a generation has `width` points. It never exceeds `capacity`.
    width: usize,
    capacity: usize,
    /// Whether niche searches take [`Shortcuts`]. A run that began in checkpoint format 2 does not.
    has_shortcuts: bool,
    /// The given points, which open the first sample.
    start: Vec<f64>,
    /// This round's sample size, and `lambda_factor`, its λ as a multiple of the default.
    draws: usize,
    lambda_factor: f64,
    /// The archive's count when this round began.
    counted: u64,
    phase: Phase,
    archive: Archive,
    /// The points of the current generation, while sampling.
    asked: Vec<f64>,
}

#[derive(Clone, Debug)]
enum Phase {
    Sampling(Vec<Point>),
    Clustering(Clusters),
    Searching(Searches),
}

#[derive(Clone, Debug)]
struct Searches {
    /// The best last.
    seeds: Vec<Seed>,
    active: Vec<NicheSearch>,
}

impl Minima {
    pub fn state(settings: CmaEs, within: f64, width: usize, capacity: usize) -> State {
        let archive = Archive {
            within,
            ..Archive::default()
        };
        State::Minima(Box::new(Self {
            settings,
            width,
            capacity,
            has_shortcuts: true,
            start: Vec::new(),
            draws: FIRST_ROUND,
            lambda_factor: 1.0,
            counted: 0,
            phase: Phase::Sampling(Vec::new()),
            archive,
            asked: Vec::new(),
        }))
    }

    fn cluster(&mut self, unit_box: &UnitBox, mut drawn: Vec<Point>) {
        let spacing = libm::pow(drawn.len() as f64, -1.0 / unit_box.dim() as f64);
        drawn.retain(|point| point.score.value.is_finite());
        drawn.sort_by_key(|point| point.score.key());
        if self.archive.within.is_finite() {
            drawn.truncate((SELECTED * self.draws as f64) as usize);
        }
        let clusters = Clusters::new(unit_box, &self.archive.minima, drawn, spacing);
        self.advance(unit_box, clusters);
    }

    fn advance(&mut self, unit_box: &UnitBox, clusters: Clusters) {
        self.phase = match clusters.testing.is_empty() {
            true => {
                let mut seeds = clusters.suspects(unit_box);
                seeds.extend(clusters.seeds());
                Phase::Searching(Searches {
                    seeds,
                    active: Vec::new(),
                })
            }
            false => Phase::Clustering(clusters),
        };
    }

    fn next_round(&mut self, dim: usize) {
        if self.archive.count.saturating_sub(self.counted) as f64
            <= MIN_GROWTH * self.counted as f64
        {
            self.draws = (2 * self.draws)
                .min(MAX_SAMPLE)
                .min(MAX_COORDINATES / dim)
                .max(self.draws);
            self.lambda_factor = (self.lambda_factor * LAMBDA_GROWTH).min(MAX_LAMBDA_FACTOR);
        }
        (self.counted, self.phase) = (self.archive.count, Phase::Sampling(Vec::new()));
    }

    /// Collects the points of each niche search, and starts more searches while capacity is left.
    fn search_niches(&mut self, unit_box: &UnitBox, stream: Stream, points: &mut Vec<f64>) {
        let Phase::Searching(Searches { seeds, active }) = &mut self.phase else {
            return;
        };
        let (dim, space) = (unit_box.space.variables.len(), unit_box.space);
        let size = ((self.lambda_factor * CmaEs::default_lambda(unit_box.dim().max(1)) as f64)
            as usize)
            .min(self.capacity);
        for number in 0.. {
            let used = points.len() / dim;
            if number == active.len() {
                let wanted =
                    used < self.width && used + size <= self.capacity && number < self.width;
                let Some(Seed { point, gap }) = seeds.pop_if(|_| wanted || used == 0) else {
                    break;
                };
                if unit_box.axes.is_empty() {
                    self.archive.minima =
                        Vec::from_iter((point.score.violation == 0.0).then_some(point));
                    seeds.clear();
                    break;
                }
                let step_size = (SIGMA_FACTOR * gap / (unit_box.dim() as f64).sqrt())
                    .clamp(f64::EPSILON, MAX_SIGMA);
                let mut launch = self.settings.run_config(size, self.archive.cutoff());
                launch.step_size = step_size;
                let axes = unit_box.axes.clone();
                let run = CmaRun::new(&self.settings, launch, space, axes, &point.position);
                let shortcuts = self.has_shortcuts.then(Shortcuts::default);
                active.push(NicheSearch::new(point, run, step_size, shortcuts));
            }
            let (left, stream) = (self.capacity - used, stream.child(number as u64));
            active[number].propose(unit_box, &mut self.archive, left, stream);
            points.extend(&active[number].asked);
        }
        active.retain(|search| !search.is_over());
    }
}

impl Sampler for Minima {
    fn first_sample(&mut self) -> Option<(&mut Vec<f64>, usize)> {
        Some((&mut self.start, self.draws))
    }

    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        self.search_niches(&unit_box, stream, points);
        if matches!(self.phase, Phase::Searching(_)) && points.is_empty() {
            self.next_round(dim);
        }
        match &self.phase {
            Phase::Sampling(drawn) => {
                let missing = self.draws.saturating_sub(drawn.len());
                let count = missing.max(self.start.len() / dim).clamp(1, self.capacity);
                let given = self.start.len().min(count * dim);
                unit_box.admit(self.start.drain(..given), points);
                let mut generator = stream.generator();
                (points.len() / dim..count).for_each(|_| unit_box.draw(&mut generator, points));
                self.asked.clone_from(points);
            }
            Phase::Clustering(clusters) => clusters.propose(space, self.capacity, points),
            Phase::Searching(_) => {}
        }
    }

    fn learn(&mut self, space: Space, told: Told) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        self.archive.resolution = resolution(space, told.constraints);
        self.archive.evaluations += told.scores.len() as u64;
        match std::mem::replace(&mut self.phase, Phase::Sampling(Vec::new())) {
            Phase::Sampling(mut drawn) => {
                let points = self.asked.chunks(dim).zip(told.scores.iter());
                drawn.extend(points.map(|(position, score)| Point {
                    position: position.to_vec(),
                    score,
                }));
                match drawn.len() >= self.draws && self.start.is_empty() {
                    true => self.cluster(&unit_box, drawn),
                    false => self.phase = Phase::Sampling(drawn),
                }
            }
            Phase::Clustering(mut clusters) => {
                clusters.learn(&unit_box, &Vec::from_iter(told.scores.iter()));
                self.advance(&unit_box, clusters);
            }
            Phase::Searching(mut searches) => {
                let count = told.constraints.count();
                let mut first = 0;
                let active = searches.active.iter_mut();
                for search in active.filter(|search| !search.asked.is_empty()) {
                    let end = first + search.asked.len() / dim;
                    let scores = told.scores.part(first, end);
                    let values = &told.values[first * count..end * count];
                    let archive = &mut self.archive;
                    search.learn(&unit_box, archive, scores, values, told.constraints);
                    first = end;
                }
                self.phase = Phase::Searching(searches);
            }
        }
    }

    fn is_over(&self) -> bool {
        false
    }

    fn minima(&self) -> Vec<Point> {
        self.archive.wanted()
    }

    fn lacks_minima(&self) -> bool {
        self.archive.is_incomplete()
    }

    fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let fits = |point: &Point| point.position.len() == dim;
        let phase_fits = match &self.phase {
            Phase::Sampling(drawn) => drawn.iter().all(fits),
            Phase::Clustering(clusters) => clusters.is_consistent(dim),
            Phase::Searching(Searches { seeds, active }) => {
                seeds.iter().all(|seed| fits(&seed.point))
                    && active
                        .iter()
                        .all(|search| search.is_consistent(dim, self.capacity))
            }
        };
        phase_fits
            && (4..=capacity).contains(&self.capacity)
            && self.lambda_factor >= 1.0
            && self.start.len().is_multiple_of(dim)
            && self.archive.minima.iter().all(fits)
    }
}

fn resolution(space: Space, constraints: Constraints) -> f64 {
    let rounding = space.precision.epsilon();
    match constraints.count() {
        0 => rounding.sqrt().max(RESOLUTION),
        _ => CONSTRAINED_RESOLUTION.max(4.0 * rounding.sqrt()),
    }
}
