//! Takes a run's searches on the host through the engine, one after another.

use std::collections::VecDeque;

use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::algorithm::stream::Stream;
use crate::engine::{Place, Readback, Span, Step, Task};
use crate::problem::score::{Score, Scores, scalars_per_score};
use crate::run::population::{Individual, Point, Population};
use crate::run::rules::Rules;

#[derive(Clone, Debug, Default)]
pub(crate) struct Searches {
    pub queue: VecDeque<Request>,
    pub active: Option<Active>,
    /// The row of the next search's start, or the scores of the active one's points.
    pub awaited: Option<Span>,
}

/// A search that is yet to start.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub method: HostMethod,
    pub start: Individual,
    pub budget: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Active {
    pub search: HostSearch,
    /// The individual that its result replaces, if that is better.
    pub origin: Option<Individual>,
}

/// What [`Searches::plan`] did.
pub(crate) enum Turn {
    Idle,
    Busy,
    /// A search ended, with this point and origin.
    Ended(Point, Option<Individual>),
}

impl Request {
    pub fn new(method: HostMethod, start: Individual, budget: u64) -> Self {
        Self {
            method,
            start,
            budget,
        }
    }
}

impl Searches {
    pub fn is_idle(&self) -> bool {
        self.queue.is_empty() && self.active.is_none()
    }

    pub fn is_consistent(&self, dim: usize, islands: &[Population]) -> bool {
        let origin = self.active.as_ref().and_then(|active| active.origin);
        let mut starts = self.queue.iter().map(|next| next.start).chain(origin);
        let mut active = self.active.iter();
        starts.all(|start| start.is_among(islands))
            && active.all(|active| active.search.searcher().is_consistent(dim))
    }

    pub fn start(
        &mut self,
        method: HostMethod,
        from: Point,
        budget: u64,
        origin: Option<Individual>,
    ) {
        let search = method.start(from.position, from.score, budget);
        self.active = Some(Active { search, origin });
    }

    /// The island whose individual is being refined.
    pub fn island(&self) -> Option<usize> {
        Some(self.active.as_ref()?.origin?.island)
    }

    pub fn best(&self) -> Option<Score> {
        Some(self.active.as_ref()?.search.searcher().best().1)
    }

    /// Adds the next piece of work, of at most `allowance` evaluations, to the step.
    pub fn plan(
        &mut self,
        rules: &Rules,
        islands: &[Population],
        allowance: usize,
        stream: Stream,
        step: &mut Step,
    ) -> Turn {
        self.awaited = None;
        if allowance == 0 {
            self.queue.clear();
        }
        let Some(Active { search, origin }) = &mut self.active else {
            self.awaited = self.queue.front().map(|next| next.start.row(islands));
            step.row_reads.extend(self.awaited);
            return self.awaited.map_or(Turn::Idle, |_| Turn::Busy);
        };
        // The region after the run's islands is kept for this.
        let region = islands[0].region + islands.len();
        let (space, search, mut points) = (&rules.space, search.searcher_mut(), Vec::new());
        let count = match allowance.min(rules.batch.region(region).individuals) {
            0 => 0,
            limit => search.ask(&space.variables, space.precision, limit, &mut points),
        };
        if count == 0 {
            let (position, score) = (search.best().0.to_vec(), search.best().1);
            let ended = Turn::Ended(Point { position, score }, *origin);
            self.active = None;
            return ended;
        }
        let place = Place { region, page: 0 };
        self.awaited = Some(place.span(0, count * scalars_per_score(space.constrained)));
        step.row_writes.push((place.span(0, count), points));
        step.push(Task::seeding(place, count, count, stream));
        step.scalar_reads.extend(self.awaited);
        Turn::Busy
    }

    /// Takes in the results of a step, and returns the evaluations that it made.
    pub fn absorb(&mut self, rules: &Rules, readback: &dyn Readback) -> u64 {
        let (Some(span), space) = (self.awaited.take(), &rules.space) else {
            return 0;
        };
        if let Some(Active { search, .. }) = &mut self.active {
            let mut scalars = Vec::new();
            readback.scalars(span, &mut scalars);
            let scores: Vec<_> = Scores::all(&scalars, space.constrained).iter().collect();
            search
                .searcher_mut()
                .tell(&space.variables, space.precision, &scores);
            return scores.len() as u64;
        }
        if let Some(Request {
            method,
            start,
            budget,
        }) = self.queue.pop_front()
        {
            let (position, score) = (readback.rows(span), start.score);
            self.start(method, Point { position, score }, budget, Some(start));
        }
        0
    }
}
