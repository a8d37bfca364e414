//! Hill-valley clustering, after Maree, Alderliesten, Thierens and Bosman, "Real-Valued
//! Evolutionary Multi-Modal Optimization driven by Hill-Valley Clustering" (2018).
//!
//! Each point is tested against its nearest better points, and joins the first that no hill
//! separates from it. A point that joins none is the best of its niche. Unlike in the paper, all
//! points are tested side by side, one evaluation each, so that the tests fill a generation.

use super::UnitBox;
use super::hill_valley::HillValleyTest;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// A point is tested against its n + 1 nearest better points, but at most this number.
const MAX_NEIGHBOURS: usize = 12;

/// The least number of niche searches in a round.
const MIN_SEEDS: usize = 4;

/// One in this number of members seeds a search although it has joined a niche.
const MEMBERS_PER_SUSPECT: usize = 64;

/// A test has 1 + ⌊length / spacing⌋ test points, but at most this number.
const MAX_TEST_POINTS: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Clusters {
    /// Best first.
    pub members: Vec<Member>,
    /// The expected edge length: the typical distance between neighbouring sample points.
    pub spacing: f64,
    /// The members whose tests are not finished.
    pub testing: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub point: Point,
    /// Whether the point is an archived minimum.
    pub is_known: bool,
    /// The untested nearest better members, nearest last. `gap` is the nearest-better distance.
    pub neighbours: Vec<usize>,
    pub gap: f64,
    /// The members that a hill separates from this one. During a `test`, the last is its other end.
    pub separated: Vec<usize>,
    pub test: Option<HillValleyTest>,
    /// The member that this one joined, or its own index.
    pub parent: usize,
}

/// The best point of a new niche, and its nearest-better distance.
#[derive(Clone, Debug)]
pub(super) struct Seed {
    pub point: Point,
    pub gap: f64,
}

impl Clusters {
    /// Clusters the `known` minima and `drawn`, the best points of a sample with this `spacing`.
    pub fn new(unit_box: &UnitBox, known: &[Point], drawn: Vec<Point>, spacing: f64) -> Self {
        let known = known.iter().map(|point| (point.clone(), true));
        let drawn = drawn.into_iter().map(|point| (point, false));
        let mut points: Vec<_> = known.chain(drawn).collect();
        points.sort_by_key(|(point, _)| point.score.key());
        let positions = points.iter().map(|(point, _)| &point.position);
        let places: Vec<_> = positions.flat_map(|x| unit_box.place(x)).collect();
        let most = (unit_box.dim() + 1).min(MAX_NEIGHBOURS);
        let member = |(index, (point, is_known))| {
            let near = unit_box.nearest(&places, index, if is_known { 0 } else { most });
            Member {
                point,
                is_known,
                gap: near.first().map_or(1.0, |&(distance, _)| distance),
                neighbours: near.iter().rev().map(|&(_, other)| other).collect(),
                separated: Vec::new(),
                test: None,
                parent: index,
            }
        };
        let mut clusters = Self {
            members: points.into_iter().enumerate().map(member).collect(),
            spacing,
            testing: Vec::new(),
        };
        let count = clusters.members.len();
        // As in the paper, a point of the worse half joins a close better point without a test.
        let worse_half = clusters.members.iter_mut().skip(count / 2);
        for member in worse_half.filter(|member| member.gap < spacing) {
            let nearest = std::mem::take(&mut member.neighbours).pop();
            member.parent = nearest.unwrap_or(member.parent);
        }
        clusters.testing = (0..count)
            .filter(|&index| clusters.next_test(unit_box, index))
            .collect();
        clusters
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let member_fits = |(index, member): (usize, &Member)| {
            let mut others = member.neighbours.iter().chain(&member.separated);
            others.all(|&other| other <= index)
                && member.parent <= index
                && member.point.position.len() == dim
        };
        let tries = |&index: &usize| {
            let member = self.members.get(index);
            let test = member.and_then(|member| member.test.as_ref());
            test.is_some_and(|test| test.is_consistent(dim))
        };
        self.members.iter().enumerate().all(member_fits)
            && !self.testing.is_empty()
            && self.testing.iter().all(tries)
    }

    fn root(&self, mut index: usize) -> usize {
        while self.members[index].parent != index {
            index = self.members[index].parent;
        }
        index
    }

    /// Sets up a member's next hill-valley test, and returns whether there is one.
    fn next_test(&mut self, unit_box: &UnitBox, index: usize) -> bool {
        while let Some(other) = self.members[index].neighbours.pop() {
            let (member, niche) = (&self.members[index], self.root(other));
            let mut tested = member.separated.iter();
            if tested.all(|&tried| self.root(tried) != niche) {
                let to = self.members[other].point.position.clone();
                let length = unit_box.distance(&member.point.position, &to);
                let count = ((length / self.spacing) as usize).min(MAX_TEST_POINTS - 1) + 1;
                let test = HillValleyTest::even(member.point.clone(), to, count);
                self.members[index].test = Some(test);
                self.members[index].separated.push(other);
                return true;
            }
        }
        false
    }

    pub fn propose(&self, space: Space, capacity: usize, points: &mut Vec<f64>) {
        for &index in self.testing.iter().take(capacity) {
            let test = self.members[index].test.iter();
            test.for_each(|test| test.propose(space, points));
        }
    }

    pub fn learn(&mut self, unit_box: &UnitBox, scores: &[Score]) {
        let tried: Vec<_> = self.testing.drain(..scores.len()).collect();
        for (index, &score) in tried.into_iter().zip(scores) {
            let member = &mut self.members[index];
            if let Some(test) = &mut member.test {
                test.learn(unit_box.space, score);
            }
            let goes_on = match member.test.take_if(|test| test.is_over()) {
                None => true,
                Some(test) if test.has_hill => self.next_test(unit_box, index),
                Some(_) => {
                    member.parent = member.separated.pop().unwrap_or(index);
                    false
                }
            };
            self.testing.extend(goes_on.then_some(index));
        }
    }

    /// The members that have joined a niche but rise least above the nearest better archived
    /// minimum, for the square of their distance from it. They may lie in a basin of their own whose
    /// rim is lower than they are, which no hill-valley test can show.
    pub fn suspects(&self, unit_box: &UnitBox) -> Vec<Seed> {
        let (mut places, mut known, mut rated) = (Vec::new(), Vec::new(), Vec::new());
        for (index, member) in self.members.iter().enumerate() {
            let Score { value, violation } = member.point.score;
            places.extend(unit_box.place(&member.point.position));
            if member.is_known {
                known.push(value);
                continue;
            }
            if member.parent != index && violation == 0.0 {
                let nearest = unit_box.nearest(&places, known.len(), 1).pop();
                rated.extend(nearest.map(|(d, other)| ((value - known[other]) / (d * d), member)));
            }
            places.truncate(known.len() * unit_box.dim());
        }
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        rated.truncate(rated.len() / MEMBERS_PER_SUSPECT);
        let seed = |(_, member): (f64, &Member)| Seed {
            point: member.point.clone(),
            gap: member.gap,
        };
        rated.into_iter().rev().map(seed).collect()
    }

    /// The best point of each niche that holds no archived minimum, best last. If there are too
    /// few, the best other points are added: one steep variable can hide every hill in the others.
    pub fn seeds(self) -> Vec<Seed> {
        let members = self.members.into_iter().enumerate();
        let drawn = members.filter(|(_, member)| !member.is_known);
        let (mut chosen, others): (Vec<_>, Vec<_>) =
            drawn.partition(|(index, member)| member.parent == *index);
        let lacking = MIN_SEEDS.saturating_sub(chosen.len());
        chosen.extend(others.into_iter().take(lacking));
        let seed = |(_, Member { point, gap, .. })| Seed { point, gap };
        chosen.into_iter().rev().map(seed).collect()
    }
}
