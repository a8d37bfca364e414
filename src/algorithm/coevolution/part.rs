//! The search of one group: a line for a lone variable, and otherwise CMA-ES with restarts.

use rand::RngExt;

use super::line::Line;
use crate::algorithm::CmaEs;
use crate::algorithm::cma::descent::Descent;
use crate::algorithm::cma::trend::{Bar, Ending, Trend};
use crate::algorithm::common::penalty::Relaxation;
use crate::algorithm::common::stream::Stream;
use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::problem::score::Score;

/// The weight of the latest turn in what a part is expected to gain.
const RECENCY: f64 = 0.2;

/// A group is done once so many descents in a row have ended on the value that it already had.
const CONFIRMATIONS: u32 = 2;

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub search: Search,
    /// Its recent gain for each evaluation, and the turns that it has missed.
    pub pay: f64,
    pub missed: u32,
}

#[derive(Clone, Debug)]
pub(super) enum Search {
    Line(Line),
    Group(Box<Group>),
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    pub descent: Descent,
    /// Its share of the shared point's value, measured from where the descent began.
    pub level: f64,
    /// The uncertainty of its latest values.
    pub rounding: f64,
    pub confirmations: u32,
}

/// A descent's values are measured from its group's share when it began.
const OWN_LEVEL: Bar = Bar::Patient(feasible(0.0));

const fn feasible(value: f64) -> Score {
    Score {
        value,
        violation: 0.0,
    }
}

impl Part {
    /// `None` for a fixed variable.
    pub fn new(
        settings: &CmaEs,
        space: Space,
        variables: &[usize],
        shared: &[f64],
        room: usize,
    ) -> Option<Self> {
        let axes: Vec<_> = variables
            .iter()
            .filter_map(|&index| Axis::new(space, index))
            .collect();
        let search = match axes[..] {
            [] => return None,
            [axis] => Search::Line(Line::new(space, axis, shared[axis.variable])),
            _ => {
                let launch = settings.launch(CmaEs::usual_size(axes.len()).min(room), OWN_LEVEL);
                let descent = Descent::new(settings, launch, space, axes, shared);
                Search::Group(Box::new(Group {
                    descent,
                    level: 0.0,
                    rounding: 0.0,
                    confirmations: 0,
                }))
            }
        };
        Some(Self {
            search,
            pay: 0.0,
            missed: 0,
        })
    }

    pub fn is_consistent(&self, dim: usize, room: usize) -> bool {
        match &self.search {
            Search::Line(line) => line.is_consistent(dim),
            Search::Group(group) => group.descent.is_consistent(dim, room),
        }
    }

    /// The points of one turn.
    pub fn size(&self) -> usize {
        match &self.search {
            Search::Line(_) => 1,
            Search::Group(group) => group.descent.size(),
        }
    }

    pub fn is_resting(&self) -> bool {
        match &self.search {
            Search::Line(line) => line.is_resting(),
            Search::Group(group) => group.descent.ending.is_some(),
        }
    }

    pub fn propose(&mut self, space: Space, stream: Stream, shared: &[f64], points: &mut Vec<f64>) {
        match &mut self.search {
            Search::Line(line) => {
                let start = points.len();
                points.extend_from_slice(shared);
                line.write(space, &mut points[start..]);
            }
            Search::Group(group) => group.descent.propose(space, stream, shared, points),
        }
    }

    /// Takes its points' values less the shared point's, and moves that point to any better one.
    pub fn learn(&mut self, space: Space, rises: &[f64], rounding: f64, shared: &mut [f64]) {
        let best = (0..rises.len()).min_by_key(|&index| feasible(rises[index]).key());
        let best = best.filter(|&index| rises[index] < 0.0);
        let gain = best.map_or(0.0, |index| -rises[index]);
        self.pay += RECENCY * (gain / rises.len() as f64 - self.pay);
        match &mut self.search {
            Search::Line(line) => {
                best.inspect(|_| line.write(space, shared));
                line.learn(space, rises[0], rounding);
            }
            Search::Group(group) => {
                best.inspect(|&index| group.descent.write(space, index, shared));
                let scores: Vec<_> = rises
                    .iter()
                    .map(|rise| feasible(group.level + rise))
                    .collect();
                // The level is a sum of its own, which is rounded too.
                group.rounding = rounding.max(f64::EPSILON * group.level.abs());
                group
                    .descent
                    .learn(space, &scores, Relaxation::default(), group.rounding);
                group.level -= gain;
            }
        }
    }

    /// Gives a resting part more to do, if more could help. `rounding` is that of the values now.
    pub fn wake(
        &mut self,
        settings: &CmaEs,
        space: Space,
        shared: &[f64],
        room: usize,
        rounding: f64,
        stream: Stream,
    ) {
        match &mut self.search {
            Search::Line(line) => line.wake(),
            Search::Group(group) => group.wake(settings, space, shared, room, rounding, stream),
        }
    }
}

impl Group {
    fn wake(
        &mut self,
        settings: &CmaEs,
        space: Space,
        shared: &[f64],
        room: usize,
        rounding: f64,
        stream: Stream,
    ) {
        if self.confirmations >= CONFIRMATIONS {
            return;
        }
        let above = self.descent.trend.best.value - self.level;
        // It had only run into the rounding of a value that has since fallen.
        if self.descent.ending == Some(Ending::Level) && 16.0 * rounding < self.rounding {
            self.descent.trend = Trend::new(OWN_LEVEL);
            (self.descent.ending, self.level) = (None, 0.0);
            return;
        }
        let confirms = above.max(-self.level) <= 1000.0 * self.rounding;
        self.confirmations = if confirms { self.confirmations + 1 } else { 0 };
        if self.confirmations < CONFIRMATIONS {
            let (axes, mut centre) = (std::mem::take(&mut self.descent.axes), shared.to_vec());
            let mut generator = stream.generator();
            for axis in &axes {
                centre[axis.variable] = axis.value_at(space, generator.random());
            }
            let launch = settings.launch((2 * self.descent.size()).min(room), OWN_LEVEL);
            (self.descent, self.level) =
                (Descent::new(settings, launch, space, axes, &centre), 0.0);
        }
    }
}
