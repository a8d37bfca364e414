//! Runs the CPU-side searches (`HostSearch`) one after another. The engine evaluates their points.
//! A step is one generation's work for an engine. A region is one population's memory on the
//! engine.

use std::collections::VecDeque;

use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::{HostMethod, HostSearch};
use crate::engine::{EvaluationSpans, Readback, Span, Step};
use crate::problem::score::Score;
use crate::run::config::Config;
use crate::run::population::{Individual, Population};

#[derive(Clone, Debug, Default)]
pub(crate) struct Searches {
    pub queue: VecDeque<Request>,
    pub active: Option<Active>,
    pub awaited: Option<Awaited>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Awaited {
    /// The position, in the engine's memory, that the next search starts from.
    Start(Span),
    /// The points that the active search asked for.
    Points(EvaluationSpans),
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
pub(crate) enum Planned {
    Idle,
    Busy,
    Ended(Box<Active>),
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

    pub fn start(&mut self, search: HostSearch, origin: Option<Individual>) {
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
        config: &Config,
        islands: &[Population],
        allowance: usize,
        stream: Stream,
        step: &mut Step,
    ) -> Planned {
        self.awaited = None;
        if allowance == 0 {
            self.queue.clear();
        }
        let Some(Active { search, .. }) = &mut self.active else {
            let start = self.queue.front().map(|next| next.start.row(islands));
            step.row_reads.extend(start);
            self.awaited = start.map(Awaited::Start);
            return self.awaited.map_or(Planned::Idle, |_| Planned::Busy);
        };
        // The region after the run's islands is kept for these points.
        let region = islands[0].region + islands.len();
        let (space, search, mut points) = (&config.space, search.searcher_mut(), Vec::new());
        let count = match allowance.min(config.workload.region(region).individuals) {
            0 => 0,
            limit => search.ask(&space.variables, space.precision, limit, &mut points),
        };
        if count == 0 {
            return self
                .active
                .take()
                .map_or(Planned::Idle, |ended| Planned::Ended(Box::new(ended)));
        }
        let footprint = config.workload.region(region);
        let evaluated = EvaluationSpans::ask(points, region, footprint, space, stream, step);
        self.awaited = Some(Awaited::Points(evaluated));
        Planned::Busy
    }

    /// Takes in the results of a step, and returns the evaluations that it made.
    pub fn absorb(&mut self, config: &Config, readback: &dyn Readback) -> u64 {
        let space = &config.space;
        match (self.awaited.take(), &mut self.active) {
            (Some(Awaited::Points(points)), Some(Active { search, .. })) => {
                let (scores, constraints) = points.read(readback);
                (search.searcher_mut()).tell(
                    &space.variables,
                    space.precision,
                    &scores,
                    &constraints,
                );
                return scores.len() as u64;
            }
            (Some(Awaited::Start(row)), _) => {
                if let Some(Request {
                    method,
                    start,
                    budget,
                }) = self.queue.pop_front()
                {
                    let search =
                        method.start(readback.rows(row), start.score, budget, space.constraints);
                    self.start(search, Some(start));
                }
            }
            _ => {}
        }
        0
    }
}
