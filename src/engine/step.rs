//! The work that the host hands an engine, and the memory that it needs.
//! A row is one position. Scalars are the scores, then the auxiliary values (such as each F and
//! Cr). The lookup is the array of words, such as rankings, that is sent with a step. A burst is
//! several steps in one GPU submission.

use super::SearchSpace;
use crate::algorithm::common::penalty;
use crate::algorithm::common::ranking::sketch::{Cutoff, EXACT_LIMIT};
use crate::algorithm::common::strategy::{Footprint, Plan};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::{RepairRule, Survival, Variation};
use crate::problem::score::{Score, scalars_per_score};

/// The memory of one population, or of one set of points to evaluate. It has two pages: a
/// generation reads one and writes the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub individuals: usize,
    pub footprint: Footprint,
}

impl Region {
    pub fn plain(individuals: usize) -> Self {
        let footprint = Footprint::plain(individuals);
        Self {
            individuals,
            footprint,
        }
    }

    /// For evaluating given points. Its auxiliary values are their objectives, then constraints.
    pub fn for_points(count: usize, space: &SearchSpace) -> Self {
        let mut region = Self::plain(count);
        region.footprint.aux = count * (space.objectives + space.constraints.count());
        region.footprint.lookup = space.constraints.separate_count();
        region
    }

    /// The index of the first auxiliary value, after the scores.
    pub fn first_aux(&self, constrained: bool) -> usize {
        self.footprint.scored * scalars_per_score(constrained)
    }

    pub fn scalars(&self, constrained: bool) -> usize {
        self.first_aux(constrained) + self.footprint.aux
    }

    /// The most words that one of its tasks adds to the lookup.
    pub fn lookup_words(&self) -> usize {
        self.footprint.scored + self.footprint.lookup
    }

    pub fn may_be_sketched(&self) -> bool {
        self.individuals > EXACT_LIMIT
    }
}

/// Everything that an engine must allocate and compile for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workload {
    /// The regions of one run. Region `k` of run `r` is number `r * regions.len() + k`.
    pub regions: Vec<Region>,
    pub runs: usize,
    pub variations: Vec<Variation>,
    pub survival: Survival,
    pub redraws: bool,
    /// The most rows that a step samples from each region, besides its best.
    pub sample: usize,
    /// Set if each dispatch ranks the populations that it reads: the most top ranks that it sorts.
    pub device_top_ranks: Option<usize>,
    /// The pages of each region beyond two, which let an engine work ahead of the host.
    pub spare_pages: usize,
}

impl Workload {
    pub fn pages(&self) -> usize {
        2 + self.spare_pages
    }

    /// The individuals of the largest region.
    pub fn largest(&self) -> usize {
        let sizes = self.regions.iter().map(|region| region.individuals);
        sizes.max().unwrap_or(0)
    }

    /// The most scores of a population by which a dispatch steers its penalty. Zero if none does.
    pub fn penalty_sample(&self) -> usize {
        let steers = self.survival == Survival::Penalised && self.device_top_ranks.is_some();
        usize::from(steers) * self.largest().min(penalty::SAMPLE)
    }

    pub fn region(&self, number: usize) -> &Region {
        &self.regions[number % self.regions.len()]
    }

    pub fn region_count(&self) -> usize {
        self.regions.len() * self.runs
    }

    /// The sum of `measure` over every region of every run.
    pub fn total(&self, measure: impl Fn(&Region) -> usize) -> u64 {
        let one_run = self.regions.iter().map(|region| measure(region) as u64);
        one_run.sum::<u64>().saturating_mul(self.runs as u64)
    }
}

/// One page of a region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub region: usize,
    pub page: usize,
}

impl Place {
    pub fn span(self, start: usize, len: usize) -> Span {
        Span {
            place: self,
            start,
            len,
        }
    }
}

/// Consecutive rows (positions) or scalars (scores, then auxiliary values).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub place: Place,
    pub start: usize,
    pub len: usize,
}

/// One generation of one region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub old: Place,
    /// Where the survivors go.
    pub new: Place,
    /// `None` initialises the region in place: rows below `given` are evaluated as they are, and
    /// the rest are drawn from the starting box.
    pub variation: Option<Variation>,
    pub given: usize,
    /// The individuals that make a trial. The rest are carried over.
    pub trials: usize,
    pub repair: RepairRule,
    pub stream: Stream,
    pub plan: Plan,
    /// Asks for a sketch: a summary of the new scores, enough to rank them.
    pub cutoff: Option<Cutoff>,
}

impl Task {
    pub fn initialisation(place: Place, size: usize, given: usize, stream: Stream) -> Self {
        Self {
            old: place,
            new: place,
            variation: None,
            given,
            trials: size,
            repair: RepairRule::default(),
            stream,
            plan: Plan {
                size: size as u32,
                ..Plan::default()
            },
            cutoff: None,
        }
    }
}

/// One generation's work for an engine, carried out in the order of the fields.
#[derive(Debug, Default)]
pub(crate) struct Step {
    /// Rows to upload, without padding and already rounded to the precision.
    pub row_writes: Vec<(Span, Vec<f64>)>,
    /// Scalars to upload, already rounded to the precision.
    pub scalar_writes: Vec<(Span, Vec<f64>)>,
    /// Single rows, from and to. Every source is read before any is overwritten.
    pub moves: Vec<(Span, Span)>,
    /// At most one for each region, in the order of the regions. They share one dispatch.
    pub tasks: Vec<Task>,
    /// The words that the tasks' plans point into.
    pub lookup: Vec<u32>,
    pub row_reads: Vec<Span>,
    /// Rows that rank first in their population, which a burst reports without being asked.
    pub best_reads: Vec<Span>,
    pub scalar_reads: Vec<Span>,
    /// A population whose best score is already this good evaluates nothing. Only in a forecast.
    pub good_enough: Option<Score>,
}

impl Step {
    /// Empties the step and keeps its allocations.
    pub fn clear(&mut self) {
        self.row_writes.clear();
        self.scalar_writes.clear();
        self.moves.clear();
        self.tasks.clear();
        self.lookup.clear();
        self.row_reads.clear();
        self.best_reads.clear();
        self.scalar_reads.clear();
    }

    /// Drops the lookup's words from `start` on if they repeat the preceding ones. Returns their
    /// start.
    pub fn share_lookup(&mut self, start: usize) -> usize {
        let (before, words) = self.lookup.split_at(start);
        if !before.ends_with(words) {
            return start;
        }
        let shared = start - words.len();
        self.lookup.truncate(start);
        shared
    }

    /// Gives the tasks from `first` on these weights for the individual constraints.
    pub fn set_weights(&mut self, first: usize, weights: &[f64]) {
        if weights.is_empty() || self.tasks.len() == first {
            return;
        }
        let start = self.lookup.len();
        (self.lookup).extend(weights.iter().map(|&weight| (weight as f32).to_bits()));
        let start = self.share_lookup(start) as u32;
        (self.tasks[first..].iter_mut()).for_each(|task| task.plan.weights = start);
    }

    /// Adds a task and returns its number.
    #[inline]
    pub fn push(&mut self, task: Task) -> usize {
        self.tasks.push(task);
        self.tasks.len() - 1
    }

    pub fn trials(&self) -> usize {
        self.tasks.iter().map(|task| task.trials).sum()
    }
}
