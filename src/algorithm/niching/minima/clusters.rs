//! Sorting points into valleys, after Maree, Alderliesten, Thierens and Bosman, "Real-Valued
//! Evolutionary Multi-Modal Optimization driven by Hill-Valley Clustering" (2018).
//!
//! Each point is tried against its nearest better ones, and joins the first that no ridge parts it
//! from. One that joins none is the best of its valley. Every point makes one try at a time, so that
//! the tries fill a generation.

use super::UnitBox;
use super::ridge::Crossing;
use crate::numerics::space::Space;
use crate::problem::score::{Point, Score};

/// A point tries one more neighbour than there are variables, up to so many.
const MOST_NEIGHBOURS: usize = 12;

/// A round follows at least so many points down.
const FEWEST_SEEDS: usize = 4;

/// A crossing has a place for each usual spacing of its length, up to so many.
const MOST_PLACES: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Clusters {
    /// Best first.
    pub members: Vec<Member>,
    /// The usual distance between two drawn points.
    pub spacing: f64,
    /// The members that are still trying.
    pub trying: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub spot: Point,
    /// Whether it is a minimum that was found before.
    pub is_known: bool,
    /// Its nearest better members that are left to try, the nearest last, and the distance to that one at first.
    pub neighbours: Vec<usize>,
    pub gap: f64,
    /// Those that a ridge parts it from.
    pub parted: Vec<usize>,
    pub crossing: Option<Crossing>,
    /// The member that it joined, or itself.
    pub leader: usize,
}

/// The best point of a new valley, and the distance from there to any better point.
#[derive(Clone, Debug)]
pub(super) struct Seed {
    pub spot: Point,
    pub gap: f64,
}

impl Clusters {
    /// `drawn` are the best of a sample whose usual spacing is given.
    pub fn new(unit_box: &UnitBox, known: &[Point], drawn: Vec<Point>, spacing: f64) -> Self {
        let known = known.iter().map(|spot| (spot.clone(), true));
        let mut spots: Vec<_> = known
            .chain(drawn.into_iter().map(|spot| (spot, false)))
            .collect();
        spots.sort_by_key(|(spot, _)| spot.score.key());
        let places: Vec<_> = spots
            .iter()
            .flat_map(|(spot, _)| unit_box.place(&spot.position))
            .collect();
        let most = (unit_box.dim() + 1).min(MOST_NEIGHBOURS);
        let members = spots
            .into_iter()
            .enumerate()
            .map(|(index, (spot, is_known))| {
                let near = unit_box.nearest(&places, index, if is_known { 0 } else { most });
                Member {
                    spot,
                    is_known,
                    gap: near.first().map_or(1.0, |&(distance, _)| distance),
                    neighbours: near.iter().rev().map(|&(_, other)| other).collect(),
                    parted: Vec::new(),
                    crossing: None,
                    leader: index,
                }
            });
        let mut clusters = Self {
            members: members.collect(),
            spacing,
            trying: Vec::new(),
        };
        let count = clusters.members.len();
        // As the paper has it, a poor point that lies close to a better one is not worth a test.
        for member in clusters
            .members
            .iter_mut()
            .skip(count / 2)
            .filter(|it| it.gap < spacing)
        {
            member.leader = std::mem::take(&mut member.neighbours)
                .pop()
                .unwrap_or(member.leader);
        }
        clusters.trying = (0..count)
            .filter(|&index| clusters.try_next(unit_box, index))
            .collect();
        clusters
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let member_fits = |(index, member): (usize, &Member)| {
            let mut others = member
                .neighbours
                .iter()
                .chain(&member.parted)
                .chain([&member.leader]);
            others.all(|&other| other <= index) && member.spot.position.len() == dim
        };
        let tries = |&index: &usize| {
            let crossing = self
                .members
                .get(index)
                .and_then(|member| member.crossing.as_ref());
            crossing.is_some_and(|crossing| crossing.is_consistent(dim))
        };
        self.members.iter().enumerate().all(member_fits)
            && !self.trying.is_empty()
            && self.trying.iter().all(tries)
    }

    fn root(&self, mut index: usize) -> usize {
        while self.members[index].leader != index {
            index = self.members[index].leader;
        }
        index
    }

    /// Sets up a member's next crossing, and returns whether it has one.
    fn try_next(&mut self, unit_box: &UnitBox, index: usize) -> bool {
        while let Some(other) = self.members[index].neighbours.pop() {
            let (member, valley) = (&self.members[index], self.root(other));
            if member
                .parted
                .iter()
                .all(|&tried| self.root(tried) != valley)
            {
                let to = self.members[other].spot.position.clone();
                let places =
                    (unit_box.distance(&member.spot.position, &to) / self.spacing) as usize;
                let crossing =
                    Crossing::even(member.spot.clone(), to, places.min(MOST_PLACES - 1) + 1);
                self.members[index].crossing = Some(crossing);
                self.members[index].parted.push(other);
                return true;
            }
        }
        false
    }

    pub fn propose(&self, space: Space, room: usize, points: &mut Vec<f64>) {
        let crossings = self
            .trying
            .iter()
            .take(room)
            .flat_map(|&index| &self.members[index].crossing);
        crossings.for_each(|crossing| crossing.propose(space, points));
    }

    pub fn learn(&mut self, unit_box: &UnitBox, scores: &[Score]) {
        let tried: Vec<_> = self.trying.drain(..scores.len()).collect();
        for (index, &score) in tried.into_iter().zip(scores) {
            let member = &mut self.members[index];
            member
                .crossing
                .iter_mut()
                .for_each(|crossing| crossing.learn(unit_box.space, &[score]));
            let goes_on = match member.crossing.take_if(|crossing| crossing.is_over()) {
                None => true,
                Some(crossing) if crossing.has_ridge => self.try_next(unit_box, index),
                Some(_) => {
                    member.leader = member.parted.pop().unwrap_or(index);
                    false
                }
            };
            self.trying.extend(goes_on.then_some(index));
        }
    }

    /// The valleys that hold no known minimum, the best last. If they are too few, the best other points
    /// make up the number: one steep variable can hide every ridge in the rest from points that are drawn.
    pub fn seeds(self) -> Vec<Seed> {
        let drawn = self
            .members
            .into_iter()
            .enumerate()
            .filter(|(_, member)| !member.is_known);
        let (mut chosen, others): (Vec<_>, Vec<_>) =
            drawn.partition(|(index, member)| member.leader == *index);
        let lacking = FEWEST_SEEDS.saturating_sub(chosen.len());
        chosen.extend(others.into_iter().take(lacking));
        let seeds = chosen.into_iter().rev();
        seeds
            .map(|(_, Member { spot, gap, .. })| Seed { spot, gap })
            .collect()
    }
}
