//! Multi-objective ADEpBX, which approximates the Pareto front.
//!
//! A generation has 2N rows: the individuals, then their trials. The host selects N as NSGA-II
//! does, by non-dominated sort and then crowding (not by NSGA-II's distance: see `crowding`). The
//! next dispatch gathers the survivors and makes trials from them. The auxiliary values hold each
//! row's objectives, and then each trial's F and Cr.
//! The lookup is the array of words, such as rankings, that the host sends with a generation.

mod crowding;
mod kd_tree;
mod penalty;
mod selection;
mod sorting;
pub(crate) mod stored;

use std::borrow::Cow;
use std::sync::Arc;

use super::common::ranking::Need;
use super::common::strategy::{
    Context, Feedback, Footprint, Method, Plan, Standing, Strategy, Tally, cauchy_floor, parameters,
};
use super::common::stream::Purpose;
use super::population::adepbx;
use super::population::adepbx::elite_size;
use super::{Adepbx, RepairRule, Traits, Variation};
use crate::problem::score::{Score, Scores};
use crate::support::error::Result;
use penalty::Penalty;
pub(crate) use selection::ObjectiveVectors;

/// The auxiliary values per trial: F, and Cr or −1 if the trial changed a single variable.
const AUX_PER_TRIAL: usize = 2;

/// The least probability of either kind of trial: by crossover, or in a single variable.
const MIN_SHARE: f64 = 0.1;
/// The learning rate of the two kinds' success rates.
const LEARNING_RATE: f64 = 0.1;

/// With a penalty, jumps are halved up to this number of times, to land on a thin feasible set.
const JUMP_OCTAVES: f32 = 13.0;

struct MultiObjective {
    settings: Adepbx,
    objectives: usize,
    penalises: bool,
}

/// Multi-objective ADEpBX. If `penalises`, a penalty handles constraints for most of the budget.
pub(crate) fn method(settings: Adepbx, objectives: usize, penalises: bool) -> Arc<dyn Method> {
    Arc::new(MultiObjective {
        settings,
        objectives,
        penalises,
    })
}

impl Method for MultiObjective {
    fn check(&self, size: usize) -> Result<()> {
        self.settings.check(size)
    }

    fn start(&self, size: usize) -> super::State {
        super::State::Front(State {
            means: self.settings.state(size),
            objectives: self.objectives,
            success_rates: [0.1; 2],
            penalty: self.penalises.then(Penalty::default),
            kept: Vec::new(),
            order: Vec::new(),
            elite: 1,
            pareto_set: ParetoSet::default(),
        })
    }

    fn traits(&self, _: usize) -> Traits {
        Traits {
            // The extreme points of a Pareto front mostly lie on the bounds.
            repair: RepairRule::Clip,
            ..Traits::of(Variation::Front)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        let reported_aux = 2 * self.objectives + AUX_PER_TRIAL;
        Footprint {
            rows: 2 * size,
            scored: 2 * size,
            aux: reported_aux * size,
            reported_aux,
            lookup: 3 * size,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    means: adepbx::State,
    objectives: usize,
    /// The success rates of crossover trials and of single-variable trials.
    success_rates: [f64; 2],
    /// The dynamic penalty, used for equality constraints.
    penalty: Option<Penalty>,
    /// The surviving rows, which the next generation gathers. A *place* is an index in this list.
    pub kept: Vec<u32>,
    /// The places from best to worst, and `elite`, p. Trial i has the (i mod p)th as its mate.
    order: Vec<u32>,
    elite: usize,
    pub pareto_set: ParetoSet,
}

/// The Pareto set of a run that has stopped, as far as its rows have reached the host.
#[derive(Clone, Debug, Default)]
pub(crate) struct ParetoSet {
    /// The number of rows read back so far.
    pub fetched: usize,
    pub rows: Vec<u32>,
    pub positions: Vec<f64>,
    pub values: Vec<f64>,
}

parameters!(FrontParameters {
    cauchy_floor,
    /// The chance that a trial changes a single variable.
    single_share,
    jump_octaves
});

impl State {
    /// Whether a loaded state suits a population of `size`, with `scored` rows once initialised.
    pub fn is_consistent(
        &self,
        objectives: usize,
        dim: usize,
        size: usize,
        scored: Option<usize>,
    ) -> bool {
        let lists = |list: &[u32], end: usize| {
            list.len() == size && list.iter().all(|&entry| (entry as usize) < end)
        };
        let set = &self.pareto_set;
        let (rows, positions, values) = (&set.rows, &set.positions, &set.values);
        self.objectives == objectives
            && (1..=size).contains(&self.elite)
            && scored.is_none_or(|scored| lists(&self.kept, scored) && lists(&self.order, size))
            && rows.iter().all(|&row| (row as usize) < scored.unwrap_or(0))
            && (positions.len(), values.len()) == (rows.len() * dim, rows.len() * objectives)
            && values.iter().all(|value| value.is_finite())
    }

    /// The objectives by which the first `rows` are compared, and whether they are penalised.
    fn compared<'a>(
        &self,
        context: &Context,
        feedback: &Feedback<'a>,
        rows: usize,
    ) -> (Cow<'a, [f64]>, bool) {
        let values = &feedback.aux[..rows * self.objectives];
        let penalty = self.penalty.as_ref();
        match penalty.and_then(|it| it.apply(values, feedback.scores, context.progress.as_f64())) {
            Some(penalised) => (penalised.into(), true),
            None => (values.into(), false),
        }
    }

    /// Survivor selection. Unless the objectives are penalised, feasible points come first.
    fn select(
        &mut self,
        context: &Context,
        scores: Scores,
        points: ObjectiveVectors,
        penalised: bool,
    ) {
        let rows = 0..(points.values.len() / self.objectives) as u32;
        let key = |row: &u32| (scores.get(*row as usize).key(), *row);
        // The best-scoring row survives, so that too low a penalty never loses a feasible point.
        let anchor = rows.clone().filter(|_| penalised).min_by_key(key);
        let others = rows.filter(|&row| Some(row) != anchor);
        let (feasible, mut rest): (Vec<_>, Vec<_>) = others.partition(|&row| {
            let score = scores.get(row as usize);
            score.is_number() && hard_violation(score, penalised) == 0.0
        });
        let capacity = context.size - usize::from(anchor.is_some());
        let chosen = points.choose(&feasible, capacity);
        if chosen.len() < capacity {
            rest.sort_unstable_by_key(key);
        }
        let rest = anchor.into_iter().chain(rest);
        let survivors = chosen.iter().map(|each| each.row).chain(rest);
        self.kept = survivors.take(context.size).collect();

        let stream = context.epoch.child(context.generation);
        let ties = stream.branch(Purpose::Planning);
        let merits = chosen.iter().zip(0..).map(|(each, place): (_, u32)| {
            let tie = ties.child(place.into()).words()[0];
            (each.rank, each.crowding.to_bits(), tie, place)
        });
        let mut merits: Vec<_> = merits.collect();
        merits.sort_unstable();
        let ranked = merits.iter().map(|merit| merit.3);
        let unranked = chosen.len() as u32..context.size as u32;
        self.order = ranked.chain(unranked).collect();
        self.elite = match self.penalty {
            // Every point needs trials of its own to reach an equality.
            Some(_) => context.size,
            None => elite_size(context.size, context.progress),
        };
    }
}

/// The violation that is compared before the objectives, as in constrained domination.
fn hard_violation(score: Score, penalised: bool) -> f64 {
    if penalised && score.violation.is_finite() {
        0.0
    } else {
        score.violation
    }
}

fn beats(
    scores: Scores,
    points: ObjectiveVectors,
    penalised: bool,
    [row, other]: [u32; 2],
) -> bool {
    let [own, theirs] = [row, other].map(|row| scores.get(row as usize));
    own.is_number()
        && match theirs.is_number()
            && hard_violation(own, penalised) == hard_violation(theirs, penalised)
        {
            true => points.dominates(row, other),
            false => own.beats(theirs),
        }
}

impl Strategy for State {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0).with_scores()
    }

    /// The lookup holds each place's row, then each place's rank, then the places of the p best.
    fn plan(&mut self, context: &Context, _: &Standing, lookup: &mut Vec<u32>) -> Plan {
        lookup.extend(&self.kept);
        let ranks = lookup.len();
        lookup.resize(ranks + context.size, 0);
        for (&place, rank) in self.order.iter().zip(0..) {
            lookup[ranks + place as usize] = rank;
        }
        lookup.extend(&self.order[..self.elite]);
        let [crossover, single] = self.success_rates.map(|rate| rate.max(f64::MIN_POSITIVE));
        Plan {
            first_slot: context.size as u32,
            entries: self.elite as u32,
            scale_factor: self.means.scale_factor as f32,
            crossover_rate: self.means.crossover_rate as f32,
            ..Plan::steady(context)
        }
        .with_parameters(FrontParameters {
            cauchy_floor: cauchy_floor(self.means.scale_factor),
            jump_octaves: self.penalty.as_ref().map_or(0.0, |_| JUMP_OCTAVES),
            single_share: (single / (single + crossover)).clamp(MIN_SHARE, 1.0 - MIN_SHARE) as f32,
        })
    }

    fn initialised(&mut self, context: &Context, feedback: &Feedback) {
        let objectives = self.objectives;
        if let Some(penalty) = &mut self.penalty {
            let values = &feedback.aux[..context.size * objectives];
            *penalty = Penalty::new(values, objectives, feedback.scores);
        }
        let (values, penalised) = self.compared(context, feedback, context.size);
        let values = &*values;
        let points = ObjectiveVectors { values, objectives };
        self.select(context, feedback.scores, points, penalised);
    }

    /// A trial succeeds if it survives and dominates its mate, constraints first.
    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        let (size, tried) = (context.size, feedback.tally.evaluated as usize);
        let mates = self.order[..self.elite].to_vec();
        let (values, penalised) = self.compared(context, feedback, size + tried);
        let (values, objectives) = (&*values, self.objectives);
        let points = ObjectiveVectors { values, objectives };
        self.select(context, feedback.scores, points, penalised);
        let mut is_kept = vec![false; 2 * size];
        for &row in &self.kept {
            is_kept[row as usize] = true;
        }

        let aux = &feedback.aux[2 * size * self.objectives..]
            .as_chunks::<AUX_PER_TRIAL>()
            .0[..tried];
        let (mut trials, mut successes, mut sums) = ([0.0; 2], [0.0; 2], [0.0; 4]);
        for ((row, &[scale, rate]), &mate) in (size..).zip(aux).zip(mates.iter().cycle()) {
            let wins =
                is_kept[row] && beats(feedback.scores, points, penalised, [row as u32, mate]);
            let success = f64::from(wins);
            let kind = usize::from(rate < 0.0);
            (trials[kind], successes[kind]) = (trials[kind] + 1.0, successes[kind] + success);
            if kind == 0 {
                let [f_power, cr_power] = [scale, rate].map(|x| success * x * x.sqrt());
                let amounts = [scale, success, f_power, cr_power];
                sums = std::array::from_fn(|index| sums[index] + amounts[index]);
            }
        }
        for (kind, rate) in self.success_rates.iter_mut().enumerate() {
            *rate += LEARNING_RATE * (successes[kind] / f64::max(trials[kind], 1.0) - *rate);
        }
        let tally = Tally {
            evaluated: trials[0] as u64,
            sums: sums.map(|sum| (sum * f64::from(Tally::UNIT)) as u64),
        };
        self.means.adapt(context, &Feedback { tally, ..*feedback });
    }

    fn means(&self) -> Option<(f64, f64)> {
        self.means.means()
    }
}
