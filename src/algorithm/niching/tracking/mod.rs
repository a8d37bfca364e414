//! Dynamic optimisation by niching: a small CMA-ES, a follower, on each of several minima.
//!
//! Every generation re-evaluates each follower's best point, which detects changes and keeps the
//! scores comparable. After Blackwell and Branke, "Multiswarms, Exclusion, and Anti-Convergence in
//! Dynamic Environments" (2006), with CMA-ES in place of swarms: exclusion drops the worse of two
//! followers on one minimum, and new followers keep looking for other minima.

mod follower;
pub(crate) mod stored;

use crate::algorithm::cma::CmaCutoff;
use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::{CmaEs, State};
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::Point;
use follower::Follower;

/// At most `MAX_TRACKED` minima are tracked, and at most one per `POINTS_PER_MINIMUM` points of a
/// generation.
const MAX_TRACKED: usize = 16;
const POINTS_PER_MINIMUM: usize = 4;

/// The factor on the best follower's priority for evaluations.
const BEST_PRIORITY: f64 = 1000.0;

/// A new follower starts at one of `CANDIDATES` uniform points, with σ₀ = `SIGMA_0` of each
/// range.
const CANDIDATES: usize = 8;
const SIGMA_0: f64 = 0.05;

/// A follower has settled once its spread σ is below this fraction of each range.
const SETTLED: f64 = 0.005;

/// Exclusion: two followers share a minimum if their best points are within `EXCLUSION_RADIUS` ·
/// σ√n, where σ is the larger spread and σ < `EXCLUSION_SPREAD`. Neighbouring integers count as
/// equal.
const EXCLUSION_RADIUS: f64 = 2.0;
const EXCLUSION_SPREAD: f64 = 0.02;

#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    settings: CmaEs,
    /// The points in a generation.
    size: usize,
    /// The given points, which open the first generation.
    start: Vec<f64>,
    /// Best first.
    followers: Vec<Follower>,
    /// The best point of the latest generation.
    best: Option<Point>,
    /// This generation's points, and `turns`, the followers that have offspring among them.
    asked: Vec<f64>,
    turns: Vec<usize>,
}

impl Tracker {
    pub fn state(settings: CmaEs, size: usize) -> State {
        let (start, followers, asked, turns) = Default::default();
        State::Tracker(Box::new(Self {
            settings,
            size,
            start,
            followers,
            best: None,
            asked,
            turns,
        }))
    }

    /// The least generation in which the best follower and another can sample, in `dim` variables.
    pub fn least_size(dim: usize) -> usize {
        4 * CmaEs::default_lambda(dim)
    }

    fn max_tracked(&self) -> usize {
        MAX_TRACKED.min(self.size / POINTS_PER_MINIMUM)
    }

    /// Chooses the followers that sample, by priority: the best, then those that waited longest.
    fn schedule(&mut self, space: Space, mut capacity: usize) {
        let awake =
            (0..self.followers.len()).filter(|&number| !self.followers[number].is_resting());
        // A follower whose spread is far below its drift has little more to gain.
        let priority = |number: usize| {
            let follower = &self.followers[number];
            let urgency = (follower.cma.run.spread(space) / follower.drift).min(1.0);
            urgency * (1 + follower.waited) as f64 * if number == 0 { BEST_PRIORITY } else { 1.0 }
        };
        let mut order: Vec<_> = awake.map(|number| (priority(number), number)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.turns.clear();
        self.followers.iter_mut().for_each(|each| each.waited += 1);
        for (_, number) in order {
            if let Some(left) = capacity.checked_sub(self.followers[number].cma.run.size()) {
                (capacity, self.followers[number].waited) = (left, 0);
                self.turns.push(number);
            }
        }
    }

    /// Exclusion: drops the worse of two followers on one minimum, and the worst beyond the limit.
    fn exclude(&mut self, unit_box: &UnitBox) {
        self.followers.sort_by_key(|each| each.best.score.key());
        let (mut kept, root) = (Vec::<Follower>::new(), (unit_box.dim() as f64).sqrt());
        let (most, mut held) = (self.max_tracked(), 0);
        for mut follower in std::mem::take(&mut self.followers) {
            let spread = follower.cma.run.spread(unit_box.space);
            follower.has_settled |= spread < SETTLED || follower.is_resting();
            let shares = |better: &Follower| {
                let larger = spread.max(better.cma.run.spread(unit_box.space));
                let reach = larger.max(SETTLED / 10.0);
                let (own, other) = (&follower.best.position, &better.best.position);
                let distance = || unit_box.distance(other, &unit_box.step_toward(own, other));
                reach < EXCLUSION_SPREAD && distance() < EXCLUSION_RADIUS * root * reach
            };
            let is_lost = !follower.best.score.is_number() && follower.has_settled;
            if !is_lost && !kept.iter().any(shares) && (held < most || !follower.has_settled) {
                held += usize::from(follower.has_settled);
                kept.push(follower);
            }
        }
        self.followers = kept;
    }

    /// Starts a follower at the best `drawn` point if that beats every follower. Otherwise,
    /// capacity permitting, at the most isolated one: the best would lead to the widest basin every
    /// time.
    fn spawn(&mut self, unit_box: &UnitBox, mut drawn: Vec<Point>) {
        drawn.retain(|point| point.score.is_number() && !unit_box.axes.is_empty());
        let followers = || self.followers.iter();
        let unsettled = followers().filter(|each| !each.has_settled).count();
        let best = drawn.iter().min_by_key(|point| point.score.key());
        let first = self.followers.first();
        let new_best = best.filter(|point| first.is_none_or(|f| point.score.beats(f.best.score)));
        let isolation = |point: &Point| {
            let distance =
                |each: &Follower| unit_box.distance(&each.best.position, &point.position);
            followers().map(distance).fold(f64::INFINITY, f64::min)
        };
        let size = CmaEs::default_lambda(unit_box.dim().max(1)).max(self.size / MAX_TRACKED);
        let drawn = match (new_best, unsettled) {
            (Some(_), 0 | 1) => new_best,
            (_, count) if count + self.max_tracked() >= self.size / 2 => None,
            _ if unsettled == 0 || drawn.len() > size + 1 => drawn
                .iter()
                .take(CANDIDATES)
                .max_by(|a, b| isolation(a).total_cmp(&isolation(b))),
            _ => None,
        };
        let (Some(drawn), leads) = (drawn.cloned(), new_best.is_some()) else {
            return;
        };
        let mut launch = self.settings.run_config(size, CmaCutoff::None);
        launch.step_size = SIGMA_0;
        let (space, axes) = (unit_box.space, unit_box.axes.clone());
        let run = CmaRun::new(&self.settings, launch, space, axes, &drawn.position);
        let place = if leads { 0 } else { self.followers.len() };
        self.followers.insert(place, Follower::new(drawn, run));
    }
}

impl Sampler for Tracker {
    fn first_sample(&mut self) -> Option<(&mut Vec<f64>, usize)> {
        Some((&mut self.start, self.size))
    }

    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        points.extend(self.followers.iter().flat_map(|each| &each.best.position));
        // At least one point is left for uniform sampling.
        self.schedule(space, self.size.saturating_sub(self.followers.len() + 1));
        for &number in &self.turns {
            let Follower { cma, best, .. } = &mut self.followers[number];
            (cma.run).propose(space, stream.child(number as u64), &best.position, points);
        }
        unit_box.admit(self.start.drain(..), points);
        let mut generator = stream.generator();
        (points.len() / dim..self.size).for_each(|_| unit_box.draw(&mut generator, points));
        self.asked.clone_from(points);
    }

    fn learn(&mut self, space: Space, Told { scores, .. }: Told) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        let asked = std::mem::take(&mut self.asked);
        let point = |index: usize| Point {
            position: asked[index * dim..][..dim].to_vec(),
            score: scores.get(index),
        };
        let renewed = self.followers.iter_mut().zip(scores.iter());
        let changed: Vec<_> = renewed
            .map(|(follower, score)| follower.rescore(score))
            .collect();
        let mut first = self.followers.len();
        for &number in &self.turns {
            let end = first + self.followers[number].cma.run.size();
            let own = scores.part(first, end);
            self.followers[number].learn(&unit_box, &asked[first * dim..end * dim], own);
            first = end;
        }
        // A minimum on a constraint can move while feasible scores stay the same, and an integer
        // can converge next to a better value. On such problems a terminated run always resumes.
        let is_unsure =
            scores.constrained || space.variables.iter().any(|variable| variable.integer);
        for (follower, changed) in self.followers.iter_mut().zip(changed) {
            if changed || (is_unsure && follower.is_resting()) {
                follower.respond(&unit_box);
            }
        }
        self.exclude(&unit_box);
        self.spawn(&unit_box, (first..scores.len()).map(point).collect());
        self.best = (0..scores.len())
            .min_by_key(|&index| scores.get(index).key())
            .map(point);
    }

    fn is_over(&self) -> bool {
        false
    }

    fn current(&self) -> Option<&Point> {
        self.best.as_ref()
    }

    fn minima(&self) -> Vec<Point> {
        let is_held = |each: &&Follower| each.is_at_minimum() && each.best.score.violation == 0.0;
        let held = self.followers.iter().filter(is_held);
        held.map(|follower| follower.best.clone()).collect()
    }

    fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let is_opening = self.followers.is_empty() && self.start.len().is_multiple_of(dim);
        let fits = |follower: &Follower| follower.is_consistent(dim, capacity);
        (self.followers.len() + 1..=capacity).contains(&self.size)
            && (self.start.is_empty() || (is_opening && self.start.len() <= self.size * dim))
            && self.best.iter().all(|best| best.position.len() == dim)
            && self.followers.iter().all(fits)
    }
}
