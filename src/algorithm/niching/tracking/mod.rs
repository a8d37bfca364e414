//! Follows the best point of an objective that changes, with a small CMA-ES on each of several minima.
//!
//! Every generation evaluates each one's best point again. So its scores all belong to one moment, and
//! a change needs no announcement. After Blackwell and Branke, "Multiswarms, Exclusion, and
//! Anti-Convergence in Dynamic Environments" (2006), the worse of two on one minimum is dropped, and
//! others are always looking for new minima.

mod follower;
pub(crate) mod stored;

use crate::algorithm::cma::descent::Descent;
use crate::algorithm::cma::{Bar, Launch};
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::{CmaEs, State};
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::Point;
use follower::Follower;

/// The most minima that are held, and the share of a generation that their best points may take.
const MOST_HELD: usize = 16;
const HELD_SHARE: usize = 4;

/// The best follower's claim on a turn is so many times another's.
const FAVOUR: f64 = 1000.0;

/// A new follower starts at one of so many drawn points, with this share of each range as its step.
const CANDIDATES: usize = 8;
const SCOUT_STEP: f64 = 0.05;

/// A follower has settled once its deviation is below this share of each range.
const SETTLED: f64 = 0.005;

/// Two followers share a minimum if their best points are within so many of the larger deviation,
/// which must itself be below this share of each range. Neighbouring integers count as one place.
const OVERLAP: f64 = 2.0;
const NARROW: f64 = 0.02;

#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    settings: CmaEs,
    /// The points in a generation.
    size: usize,
    /// The points that are to open the first.
    start: Vec<f64>,
    /// Best first.
    followers: Vec<Follower>,
    /// The best point of the latest generation.
    best: Option<Point>,
    /// The points of the generation under way, and the followers that have trials among them.
    asked: Vec<f64>,
    turns: Vec<usize>,
}

impl Tracker {
    /// `start` has points one after another, at most `size`.
    pub fn state(settings: CmaEs, start: Vec<f64>, size: usize) -> State {
        let (followers, asked, turns) = Default::default();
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

    /// The fewest points that leave a turn for the best follower and another, in `dim` variables.
    pub fn least_size(dim: usize) -> usize {
        4 * CmaEs::usual_size(dim)
    }

    fn most_held(&self) -> usize {
        MOST_HELD.min(self.size / HELD_SHARE)
    }

    /// Turns go to the best follower, and then by how long the others have waited.
    fn deal_turns(&mut self, space: Space, mut room: usize) {
        let awake =
            (0..self.followers.len()).filter(|&number| !self.followers[number].is_resting());
        // One that has narrowed far below its drift has little more to gain.
        let need = |number: usize| {
            let follower = &self.followers[number];
            let urgency = (follower.descent.spread(space) / follower.drift).min(1.0);
            urgency * (1 + follower.waited) as f64 * if number == 0 { FAVOUR } else { 1.0 }
        };
        let mut order: Vec<_> = awake.map(|number| (need(number), number)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.turns.clear();
        self.followers
            .iter_mut()
            .for_each(|follower| follower.waited += 1);
        for (_, number) in order {
            if let Some(left) = room.checked_sub(self.followers[number].descent.size()) {
                (room, self.followers[number].waited) = (left, 0);
                self.turns.push(number);
            }
        }
    }

    /// Drops the worse of any two on one minimum, and the worst beyond the most that are held.
    fn thin_out(&mut self, unit_box: &UnitBox) {
        self.followers
            .sort_by_key(|follower| follower.best.score.key());
        let (mut kept, root) = (Vec::<Follower>::new(), (unit_box.dim() as f64).sqrt());
        let (most, mut held) = (self.most_held(), 0);
        for mut follower in std::mem::take(&mut self.followers) {
            let spread = follower.descent.spread(unit_box.space);
            follower.has_settled |= spread < SETTLED || follower.is_resting();
            let shares = |better: &Follower| {
                let reach = spread
                    .max(better.descent.spread(unit_box.space))
                    .max(SETTLED / 10.0);
                reach < NARROW
                    && unit_box.distance(
                        &better.best.position,
                        &unit_box.step_toward(&follower.best.position, &better.best.position),
                    ) < OVERLAP * root * reach
            };
            let is_lost = !follower.best.score.is_number() && follower.has_settled;
            if !is_lost && !kept.iter().any(shares) && (held < most || !follower.has_settled) {
                held += usize::from(follower.has_settled);
                kept.push(follower);
            }
        }
        self.followers = kept;
    }

    /// Starts a follower at the best of some `drawn` points if that beats all. Otherwise, if a
    /// generation has room for it, at the loneliest: the best would lead to the widest valley every time.
    fn scout(&mut self, unit_box: &UnitBox, mut drawn: Vec<Point>) {
        drawn.retain(|spot| spot.score.is_number() && !unit_box.axes.is_empty());
        let unsettled = self
            .followers
            .iter()
            .filter(|each| !each.has_settled)
            .count();
        let best = drawn.iter().min_by_key(|spot| spot.score.key());
        let leader = best.filter(|spot| {
            self.followers
                .first()
                .is_none_or(|first| spot.score.beats(first.best.score))
        });
        let loneliness = |spot: &Point| {
            let distances = self
                .followers
                .iter()
                .map(|each| unit_box.distance(&each.best.position, &spot.position));
            distances.fold(f64::INFINITY, f64::min)
        };
        let size = CmaEs::usual_size(unit_box.dim().max(1)).max(self.size / MOST_HELD);
        let drawn = match (leader, unsettled) {
            (Some(_), 0 | 1) => leader,
            (_, count) if count + self.most_held() >= self.size / 2 => None,
            _ if unsettled == 0 || drawn.len() > size + 1 => drawn
                .iter()
                .take(CANDIDATES)
                .max_by(|a, b| loneliness(a).total_cmp(&loneliness(b))),
            _ => None,
        };
        let (Some(drawn), leads) = (drawn.cloned(), leader.is_some()) else {
            return;
        };
        let launch = Launch {
            size,
            step_size: SCOUT_STEP,
            bar: Bar::None,
        };
        let descent = Descent::new(
            &self.settings,
            launch,
            unit_box.space,
            unit_box.axes.clone(),
            &drawn.position,
        );
        let place = if leads { 0 } else { self.followers.len() };
        self.followers.insert(place, Follower::new(drawn, descent));
    }
}

impl Sampler for Tracker {
    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        points.extend(
            self.followers
                .iter()
                .flat_map(|follower| &follower.best.position),
        );
        // One point at least is drawn from anywhere.
        self.deal_turns(space, self.size.saturating_sub(self.followers.len() + 1));
        for &number in &self.turns {
            let Follower { descent, best, .. } = &mut self.followers[number];
            descent.propose(space, stream.child(number as u64), &best.position, points);
        }
        unit_box.admit(self.start.drain(..), points);
        let mut generator = stream.generator();
        (points.len() / dim..self.size).for_each(|_| unit_box.draw(&mut generator, points));
        self.asked.clone_from(points);
    }

    fn learn(&mut self, space: Space, Told { scores, .. }: Told) {
        let (unit_box, dim) = (UnitBox::new(space), space.variables.len());
        let asked = std::mem::take(&mut self.asked);
        let spot = |index: usize| Point {
            position: asked[index * dim..][..dim].to_vec(),
            score: scores.get(index),
        };
        let renewed = self.followers.iter_mut().zip(scores.iter());
        let changed: Vec<_> = renewed
            .map(|(follower, score)| follower.renew(score))
            .collect();
        let mut first = self.followers.len();
        for &number in &self.turns {
            let end = first + self.followers[number].descent.size();
            let own = scores.part(first, end);
            self.followers[number].learn(&unit_box, &asked[first * dim..end * dim], own);
            first = end;
        }
        // A minimum that lies on a constraint can move while the scores inside stay the same, and
        // an integer can come to rest beside a better one.
        let is_unsure =
            scores.constrained || space.variables.iter().any(|variable| variable.integer);
        let stirs =
            |changed: bool, follower: &Follower| changed || (is_unsure && follower.is_resting());
        for (follower, changed) in self.followers.iter_mut().zip(changed) {
            if stirs(changed, follower) {
                follower.stir(&unit_box);
            }
        }
        self.thin_out(&unit_box);
        self.scout(&unit_box, (first..scores.len()).map(spot).collect());
        self.best = (0..scores.len())
            .min_by_key(|&index| scores.get(index).key())
            .map(spot);
    }

    fn is_over(&self) -> bool {
        false
    }

    fn current(&self) -> Option<&Point> {
        self.best.as_ref()
    }

    fn minima(&self) -> Vec<Point> {
        let held = self
            .followers
            .iter()
            .filter(|follower| follower.is_at_a_floor() && follower.best.score.violation == 0.0);
        held.map(|follower| follower.best.clone()).collect()
    }

    fn is_consistent(&self, dim: usize, room: usize) -> bool {
        let is_opening = self.followers.is_empty() && self.start.len().is_multiple_of(dim);
        (self.followers.len() + 1..=room).contains(&self.size)
            && (self.start.is_empty() || (is_opening && self.start.len() <= self.size * dim))
            && self.best.iter().all(|best| best.position.len() == dim)
            && self
                .followers
                .iter()
                .all(|follower| follower.is_consistent(dim, room))
    }
}
