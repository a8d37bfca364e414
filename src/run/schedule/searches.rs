//! Takes a run's local searches through the engine, one after another.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::rules::Rules;
use crate::algorithm::quasi_newton::Search;
use crate::algorithm::stream::Stream;
use crate::engine::{Place, Readback, Span, Step, Task};
use crate::problem::score::{Score, Scores, cells_per_score};

/// An individual of one of a run's populations.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Individual {
    pub island: usize,
    pub index: usize,
    pub score: Score,
}

/// A point on the host.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Found {
    pub position: Vec<f64>,
    pub score: Score,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Refiner {
    /// The individuals still to refine, with their budgets.
    queue: VecDeque<(Individual, u64)>,
    /// The search under way, and the individual that its result replaces.
    active: Option<(Search, Option<Individual>)>,
    #[serde(skip)]
    awaited: Option<Awaited>,
}

#[derive(Clone, Copy, Debug)]
enum Awaited {
    Position(Span),
    Scores(Span),
}

/// Where and how many points a search may evaluate in this step.
pub(super) struct Bench {
    pub place: Place,
    pub stream: Stream,
    pub allowance: usize,
}

/// What [`Refiner::plan`] did.
pub(super) enum Turn {
    Idle,
    Busy,
    /// A search ended.
    Ended(Found, Option<Individual>),
}

impl Refiner {
    pub fn is_idle(&self) -> bool {
        self.queue.is_empty() && self.active.is_none()
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        self.active
            .as_ref()
            .is_none_or(|(search, _)| search.is_consistent(dim))
    }

    pub fn enqueue(&mut self, individual: Individual, budget: u64) {
        self.queue.push_back((individual, budget));
    }

    /// Refines a point that replaces no individual.
    pub fn polish(&mut self, start: Found, budget: u64) {
        self.active = Some((Search::new(start.position, start.score, budget), None));
    }

    /// The island whose individual is being refined.
    pub fn island(&self) -> Option<usize> {
        Some(self.active.as_ref()?.1?.island)
    }

    pub fn best(&self) -> Option<Score> {
        self.active.as_ref().map(|(search, _)| search.best().1)
    }

    /// Adds the next piece of work to the step. `locate` finds an individual's row.
    pub fn plan(
        &mut self,
        rules: &Rules,
        bench: &Bench,
        locate: impl Fn(Individual) -> Span,
        step: &mut Step,
    ) -> Turn {
        self.awaited = None;
        if bench.allowance == 0 {
            self.queue.clear();
        }
        let Some((mut search, origin)) = self.active.take() else {
            let Some(&(individual, _)) = self.queue.front() else {
                return Turn::Idle;
            };
            step.row_reads.push(locate(individual));
            self.awaited = Some(Awaited::Position(locate(individual)));
            return Turn::Busy;
        };
        let (space, mut points) = (&rules.space, Vec::new());
        let count = match bench
            .allowance
            .min(rules.batch.region(bench.place.region).individuals)
        {
            0 => 0,
            limit => search.ask(&space.variables, space.precision, limit, &mut points),
        };
        if count == 0 {
            let (position, score) = search.best();
            return Turn::Ended(
                Found {
                    position: position.to_vec(),
                    score,
                },
                origin,
            );
        }
        let cells = bench
            .place
            .span(0, count * cells_per_score(space.constrained));
        step.row_writes.push((bench.place.span(0, count), points));
        step.push(Task::seeding(bench.place, count, count, bench.stream));
        step.cell_reads.push(cells);
        self.awaited = Some(Awaited::Scores(cells));
        self.active = Some((search, origin));
        Turn::Busy
    }

    /// Takes in the results of a step, and returns the evaluations that it made.
    pub fn absorb(&mut self, rules: &Rules, readback: &dyn Readback) -> u64 {
        match (self.awaited.take(), &mut self.active) {
            (Some(Awaited::Position(span)), active) => {
                *active = self.queue.pop_front().map(|(individual, budget)| {
                    (
                        Search::new(readback.rows(span), individual.score, budget),
                        Some(individual),
                    )
                });
                0
            }
            (Some(Awaited::Scores(span)), Some((search, _))) => {
                let mut cells = Vec::new();
                readback.cells(span, &mut cells);
                let scores = Scores {
                    cells: &cells,
                    constrained: rules.space.constrained,
                };
                let scores: Vec<_> = (0..scores.len()).map(|index| scores.get(index)).collect();
                search.tell(&rules.space.variables, rules.space.precision, &scores);
                scores.len() as u64
            }
            _ => 0,
        }
    }
}
