//! One population as the host knows it.

use serde::{Deserialize, Serialize};

use super::Initialization;
use super::rules::Rules;
use super::start::latin_hypercube;
use super::stop::Spent;
use crate::algorithm::ranking::Ranking;
use crate::algorithm::ranking::sketch::Sketch;
use crate::algorithm::strategy::{Context, Feedback, Fraction, Standing};
use crate::algorithm::stream::{Purpose, Stream};
use crate::algorithm::{MIN_POPULATION, State};
use crate::engine::{Place, Readback, Span, Step, Task};
use crate::problem::score::{Score, Scores, cells_per_score};

/// Collapse is judged from the best individual and at most so many others: for the stop rule, and
/// for restarts, where there may be thousands of islands to read.
const COLLAPSE_SAMPLE: usize = 128;
const RESTART_SAMPLE: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Population {
    /// Its number within the run.
    pub island: usize,
    /// Set when the run is given to an engine.
    #[serde(skip)]
    pub region: usize,
    pub half: usize,
    /// How many times it has been started before.
    pub life: u64,
    stream: Stream,
    /// Until it is seeded, the individuals that already have a position.
    pub unseeded: Option<usize>,
    first_size: usize,
    pub size: usize,
    /// The rows that have a score.
    scored: usize,
    pub generation: u64,
    /// What the run had spent when it was seeded.
    pub origin: Spent,
    pub state: State,
    /// `None` when the scores must be read first.
    pub ranking: Option<Ranking>,
    /// The count of the last sketch.
    crowd: usize,
    /// The greatest distance from the best individual, as a share of a variable's range, when it
    /// was last sampled.
    pub spread: f64,
    /// The best individual's greatest distance from zero then, in the same measure, up to 1.
    magnitude: f64,
    /// The best score of this life, and the generation that reached it.
    pub record: Score,
    record_at: u64,
    /// The evaluations of this life, local searches included, and its own budget if it has one.
    pub evaluations: u64,
    pub budget: Option<u64>,
    pub stage: Stage,
    /// The scores, then any notes, as last read. A checkpoint has them with the positions.
    #[serde(skip)]
    pub cells: Vec<f64>,
    #[serde(skip)]
    awaited: Awaited,
}

/// Only the islands of a portfolio ever stop evolving.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stage {
    Evolving,
    /// Its best point is being refined, and it is yet to be booked.
    Ended,
    Resting,
}

/// What the step in flight will bring.
#[derive(Clone, Debug, Default)]
struct Awaited {
    task: Option<(usize, Task)>,
    cells: Option<Span>,
    sample: Option<[Span; 2]>,
}

impl Population {
    /// A population of `size` that is yet to be seeded. `run` is the run's stream.
    pub fn new(rules: &Rules, run: Stream, island: usize, life: u64, size: usize) -> Self {
        Self {
            island,
            region: 0,
            half: 0,
            life,
            stream: run.child(island as u64).child(life),
            unseeded: Some(0),
            first_size: size,
            size,
            scored: size,
            generation: 0,
            origin: Spent::default(),
            state: rules.islands[island].method.start(size),
            ranking: None,
            crowd: 0,
            spread: f64::INFINITY,
            magnitude: 1.0,
            record: Score::WORST,
            record_at: 0,
            evaluations: 0,
            budget: None,
            stage: Stage::Evolving,
            cells: Vec::new(),
            awaited: Awaited::default(),
        }
    }

    /// The next life in the same memory, which keeps the positions of the first `kept`.
    pub fn reborn(&self, rules: &Rules, run: Stream, size: usize, kept: usize) -> Self {
        Self {
            region: self.region,
            half: self.half,
            unseeded: Some(kept.min(size)),
            ..Self::new(rules, run, self.island, self.life + 1, size)
        }
    }

    /// Whether a loaded population lies within the memory of island `number`.
    pub fn is_consistent(&self, rules: &Rules, number: usize) -> bool {
        let region = rules.batch.region(number);
        let order = self
            .ranking
            .as_ref()
            .map_or(&[0][..], |ranking| &ranking.order);
        (self.island, self.half / 2) == (number, 0)
            && (MIN_POPULATION..=self.first_size).contains(&self.size)
            && self.first_size <= region.individuals
            && self.scored <= region.shape.scored
            && order
                .iter()
                .max()
                .is_some_and(|&index| (index as usize) < self.scored)
    }

    pub fn place(&self) -> Place {
        Place {
            region: self.region,
            half: self.half,
        }
    }

    /// The index and the score of the best individual.
    pub fn best(&self) -> Option<(usize, Score)> {
        self.ranking
            .as_ref()
            .map(|ranking| (ranking.order[0] as usize, ranking.best))
    }

    /// Whether it has collapsed, or gone so long without a better point that it is unlikely to
    /// find one. Neither depends on the objective's offset or scale.
    pub fn has_stalled(&self, rules: &Rules) -> bool {
        let epsilon = rules.space.precision.epsilon();
        let unimproved = self.generation - self.record_at;
        // Around a minimum, values stop differing while positions still do by about √ε of their size.
        let flat = self.spread <= 10.0 * epsilon.sqrt() * self.magnitude && unimproved >= 20;
        flat || (self.budget.is_none() && unimproved >= 100 + 10 * rules.space.dim() as u64)
    }

    fn context(&self, rules: &Rules, spent: Spent) -> Context {
        let of_run = rules.limits.progress(self.origin, spent);
        let progress = self.budget.map_or(of_run, |budget| {
            of_run.max(Fraction::new(self.evaluations, budget))
        });
        Context {
            size: self.size,
            first_size: self.first_size,
            generation: self.generation,
            progress,
            life: self.stream,
        }
    }

    fn scores<'a>(&'a self, rules: &Rules) -> Scores<'a> {
        Scores::first(self.scored, &self.cells, rules.space.constrained)
    }

    /// Forgets what an abandoned step was to bring.
    pub fn await_nothing(&mut self) {
        self.awaited = Awaited::default();
    }

    /// Plans the first generation, with at most `allowance` evaluations, and returns their number.
    pub fn seed(&mut self, rules: &Rules, allowance: usize, step: &mut Step) -> usize {
        let stream = self.stream.branch(Purpose::Seeding);
        let first = self.unseeded.unwrap_or(0);
        let takes_start = (self.island, self.life) == (0, 0);
        let mut points = if takes_start {
            rules.start.clone()
        } else {
            Vec::new()
        };
        let mut given = first + points.len() / rules.space.dim();
        if rules.settings.initialization == Initialization::LatinHypercube {
            points.extend(latin_hypercube(self.size - given, &rules.space, stream));
            given = self.size;
        }
        if given > first {
            step.row_writes
                .push((self.place().span(first, given - first), points));
        }
        let mut task = Task::seeding(self.place(), self.size, given, stream);
        task.trials = self.size.min(allowance);
        self.send(rules, task, step)
    }

    /// Plans a generation of at most `allowance` trials, and returns their number.
    pub fn evolve(
        &mut self,
        rules: &Rules,
        spent: Spent,
        allowance: usize,
        step: &mut Step,
    ) -> usize {
        let context = self.context(rules, spent);
        let Some(ranking) = &self.ranking else {
            return 0;
        };
        let order = step.table.len() as u32;
        step.table.extend_from_slice(&ranking.order);
        let table = step.table.len() as u32;
        let scores = Scores::first(self.scored, &self.cells, rules.space.constrained);
        let standing = Standing { ranking, scores };
        let mut plan = self
            .state
            .strategy_mut()
            .plan(&context, &standing, &mut step.table);
        (plan.order, plan.table) = (order, table);
        plan.fresh = (self.generation == 0).into();
        plan.extra_rows = self.first_size as u32;
        match ranking.threshold {
            None => plan.elite = ranking.need.elite.min(ranking.order.len()) as u32,
            Some(threshold) => {
                plan.threshold_low = threshold.key as u32;
                plan.threshold_high = (threshold.key >> 32) as u32;
                plan.tie_share = threshold.tie_share;
            }
        }
        let task = Task {
            old: self.place(),
            variation: Some(rules.islands[self.island].traits.variation),
            given: 0,
            trials: (plan.size as usize).min(allowance),
            repair: rules.islands[self.island].repair,
            stream: self.stream.child(self.generation),
            plan,
            cutoff: ranking.cutoff,
        };
        self.send(rules, task, step)
    }

    fn send(&mut self, rules: &Rules, task: Task, step: &mut Step) -> usize {
        self.awaited.task = Some((step.push(task), task));
        if task.cutoff.is_none() {
            let scored = (task.plan.first_slot + task.plan.size) as usize;
            self.read_cells(rules, task.destination(), scored, step);
        }
        task.trials
    }

    fn read_cells(&mut self, rules: &Rules, place: Place, scored: usize, step: &mut Step) {
        let (region, constrained) = (rules.batch.region(self.region), rules.space.constrained);
        let count = match region.shape.reports_notes {
            true => region.cells(constrained),
            false => scored * cells_per_score(constrained),
        };
        self.awaited.cells = Some(place.span(0, count));
        step.cell_reads.push(place.span(0, count));
    }

    /// Asks for the scores, when no sketch settled the ranking or the host changed them.
    pub fn read_scores(&mut self, rules: &Rules, step: &mut Step) {
        self.read_cells(rules, self.place(), self.scored, step);
    }

    /// Asks for the rows from which collapse is judged.
    pub fn sample(&mut self, rules: &Rules, step: &mut Step) {
        let count = self.size.min(
            rules
                .settings
                .collapse
                .map_or(RESTART_SAMPLE, |_| COLLAPSE_SAMPLE),
        );
        let best = self.best().map_or(0, |(index, _)| index);
        let spans = [
            self.place().span(best, 1),
            self.place().span(self.size - count, count),
        ];
        step.row_reads.extend(spans);
        self.awaited.sample = Some(spans);
    }

    /// Gives the individual at `index` a new score, to go with a position written or moved there.
    pub fn rescore(&mut self, rules: &Rules, index: usize, score: Score, step: &mut Step) {
        let width = cells_per_score(rules.space.constrained);
        let cells = [score.value, score.violation][..width].to_vec();
        step.cell_writes
            .push((self.place().span(index * width, width), cells));
        self.ranking = None;
    }

    /// The evaluations of the step that has just landed.
    pub fn evaluated(&self, readback: &dyn Readback) -> u64 {
        self.awaited
            .task
            .map_or(0, |(number, _)| readback.tally(number).evaluated)
    }

    /// Takes in the results of a step. The run has now spent `spent`.
    pub fn absorb(&mut self, rules: &Rules, readback: &dyn Readback, spent: Spent) {
        let Awaited {
            task,
            cells,
            sample,
        } = std::mem::take(&mut self.awaited);
        if let Some(spans) = sample {
            let [best, others] = spans.map(|span| readback.rows(span));
            self.spread = farthest(rules, &best, &others);
            self.magnitude = farthest(rules, &best, &vec![0.0; best.len()]).min(1.0);
        }
        if let Some(span) = cells {
            readback.cells(span, &mut self.cells);
        }
        if let Some((number, task)) = task {
            self.advance(rules, &task, readback, number, spent);
        }
        let sketch = task
            .filter(|(_, task)| task.cutoff.is_some())
            .map(|(number, _)| readback.sketch(number));
        if cells.is_some() || sketch.is_some() {
            self.rank(rules, sketch, spent);
        }
    }

    fn advance(
        &mut self,
        rules: &Rules,
        task: &Task,
        readback: &dyn Readback,
        number: usize,
        spent: Spent,
    ) {
        self.evaluations += readback.tally(number).evaluated;
        self.half = task.destination().half;
        self.size = task.plan.size as usize;
        self.scored = task.plan.first_slot as usize + self.size;
        if self.unseeded.take().is_some() {
            self.origin = spent;
            return;
        }
        let context = self.context(rules, spent);
        let first_note = rules
            .batch
            .region(self.region)
            .first_note(rules.space.constrained);
        let feedback = Feedback {
            tally: readback.tally(number),
            scores: Scores::first(self.scored, &self.cells, rules.space.constrained),
            notes: self.cells.get(first_note..).unwrap_or_default(),
        };
        self.state.strategy_mut().adapt(&context, &feedback);
        self.generation += 1;
    }

    fn rank(&mut self, rules: &Rules, sketch: Option<Sketch>, spent: Spent) {
        let context = self.context(rules, spent);
        let (need, precision) = (self.state.strategy().need(&context), rules.space.precision);
        self.ranking = match (self.ranking.take(), sketch) {
            (Some(last), Some(mut sketch)) => {
                self.crowd = sketch.count;
                last.follow(&mut sketch, need, self.size, precision)
            }
            _ if rules.sketching => Some(Ranking::for_sketching(
                self.scores(rules),
                need,
                precision,
                self.crowd,
            )),
            _ => Some(Ranking::exact(self.scores(rules), need)),
        };
        if let Some((_, best)) = self.best().filter(|(_, best)| best.beats(self.record)) {
            (self.record, self.record_at) = (best, self.generation);
        }
    }

    /// The individuals that the algorithm wants refined now, with their scores and budgets.
    pub fn refinements(&self, rules: &Rules, spent: Spent) -> Vec<(usize, Score, u64)> {
        let Some(ranking) = &self.ranking else {
            return Vec::new();
        };
        let standing = Standing {
            ranking,
            scores: self.scores(rules),
        };
        let chosen = self
            .state
            .strategy()
            .refinements(&self.context(rules, spent), &standing);
        let scored = |(index, budget): (u32, u64)| {
            (index as usize, standing.scores.get(index as usize), budget)
        };
        chosen.into_iter().map(scored).collect()
    }
}

/// The greatest distance from `best` to any of `others`, as a share of a variable's range.
fn farthest(rules: &Rules, best: &[f64], others: &[f64]) -> f64 {
    let variables = best.iter().zip(rules.space.ranges()).cycle();
    // Halved so that no difference overflows. A fixed variable gives NaN, which `max` passes over.
    let shares = others
        .iter()
        .zip(variables)
        .map(|(other, (best, (lower, upper)))| {
            (other / 2.0 - best / 2.0).abs() / (upper / 2.0 - lower / 2.0)
        });
    shares.fold(0.0, f64::max)
}
