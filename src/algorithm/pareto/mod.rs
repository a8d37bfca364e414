//! ADEpBX for several objectives.
//!
//! A generation's rows are two blocks of N: the individuals and their trials. The host chooses N of
//! them by their objectives, and the next dispatch gathers those and makes trials from them. The
//! notes hold each row's objectives, and then each trial's F and Cr.

mod layers;
mod penalty;
mod selection;
pub(crate) mod stored;
mod thinning;
mod tree;

use std::borrow::Cow;
use std::sync::Arc;

use super::common::ranking::Need;
use super::common::strategy::{
    Context, Feedback, Method, Plan, Shape, Standing, Strategy, Tally, cauchy_floor, parameters,
};
use super::common::stream::Purpose;
use super::population::adepbx;
use super::population::adepbx::elite_size;
use super::{Adepbx, RepairRule, Traits, Variation};
use crate::problem::score::{Score, Scores};
use crate::support::error::Result;
use penalty::Penalty;
pub(crate) use selection::Points;

/// Each trial's F, and its Cr or −1 if it changed a single variable.
const NOTES: usize = 2;

/// The least share of trials that either kind has, and how fast their rates of success are followed.
const LEAST_SHARE: f64 = 0.1;
const LEARNING_RATE: f64 = 0.1;

/// While it relaxes, jumps are shorter by up to so many octaves, to land on a thin feasible set.
const JUMP_OCTAVES: f32 = 13.0;

struct Front {
    settings: Adepbx,
    objectives: usize,
    relaxes: bool,
}

/// ADEpBX with these `settings`, for a front. If it `relaxes`, violations are only penalised at first.
pub(crate) fn method(settings: Adepbx, objectives: usize, relaxes: bool) -> Arc<dyn Method> {
    Arc::new(Front {
        settings,
        objectives,
        relaxes,
    })
}

impl Method for Front {
    fn check(&self, size: usize) -> Result<()> {
        self.settings.check(size)
    }

    fn start(&self, size: usize) -> super::State {
        super::State::Front(State {
            means: self.settings.state(size),
            objectives: self.objectives,
            success_rates: [0.1; 2],
            penalty: self.relaxes.then(Penalty::default),
            kept: Vec::new(),
            order: Vec::new(),
            elite: 1,
            harvest: Harvest::default(),
        })
    }

    fn traits(&self, _: usize) -> Traits {
        Traits {
            // The ends of a front mostly lie on the bounds.
            repair: RepairRule::Clip,
            ..Traits::of(Variation::Front)
        }
    }

    fn shape(&self, size: usize) -> Shape {
        let reported_notes = 2 * self.objectives + NOTES;
        Shape {
            rows: 2 * size,
            scored: 2 * size,
            notes: reported_notes * size,
            reported_notes,
            lookup: 3 * size,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    means: adepbx::State,
    objectives: usize,
    /// Of the trials that cross over, and of those that change a single variable.
    success_rates: [f64; 2],
    /// Present if it relaxes, which is for equalities.
    penalty: Option<Penalty>,
    /// The rows that the next generation gathers. An index in this list is a *place*.
    pub kept: Vec<u32>,
    /// The places from best to worst, and p. Trial i has the (i mod p)th as its mate.
    order: Vec<u32>,
    elite: usize,
    pub harvest: Harvest,
}

/// The points of a run that has stopped, as far as they have reached the host.
#[derive(Clone, Debug, Default)]
pub(crate) struct Harvest {
    /// The rows that have been looked at.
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
    /// Whether a loaded one suits a population of `size`, which has `scored` rows once it is seeded.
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
        let Harvest {
            rows,
            positions,
            values,
            ..
        } = &self.harvest;
        self.objectives == objectives
            && (1..=size).contains(&self.elite)
            && scored.is_none_or(|scored| lists(&self.kept, scored) && lists(&self.order, size))
            && rows.iter().all(|&row| (row as usize) < scored.unwrap_or(0))
            && (positions.len(), values.len()) == (rows.len() * dim, rows.len() * objectives)
            && values.iter().all(|value| value.is_finite())
    }

    /// The objectives that the first `rows` are judged by, and whether those include a penalty.
    fn judged<'a>(
        &self,
        context: &Context,
        feedback: &Feedback<'a>,
        rows: usize,
    ) -> (Cow<'a, [f64]>, bool) {
        let values = &feedback.notes[..rows * self.objectives];
        let penalty = self.penalty.as_ref();
        match penalty.and_then(|it| it.apply(values, feedback.scores, context.progress.as_f64())) {
            Some(penalised) => (penalised.into(), true),
            None => (values.into(), false),
        }
    }

    /// Chooses the next individuals from the `points`. Unless `relaxed`, feasible ones come first.
    fn select(&mut self, context: &Context, scores: Scores, points: Points, relaxed: bool) {
        let rows = 0..(points.values.len() / self.objectives) as u32;
        let key = |row: &u32| (scores.get(*row as usize).key(), *row);
        // So that a feasible point, once found, is never lost to a penalty that is still too low.
        let anchor = rows.clone().filter(|_| relaxed).min_by_key(key);
        let others = rows.filter(|&row| Some(row) != anchor);
        let (feasible, mut rest): (Vec<_>, Vec<_>) = others.partition(|&row| {
            let score = scores.get(row as usize);
            score.is_number() && counted(score, relaxed) == 0.0
        });
        let room = context.size - usize::from(anchor.is_some());
        let chosen = points.choose(&feasible, room);
        if chosen.len() < room {
            rest.sort_unstable_by_key(key);
        }
        let rest = anchor.into_iter().chain(rest);
        self.kept = chosen
            .iter()
            .map(|each| each.row)
            .chain(rest)
            .take(context.size)
            .collect();

        let ties = context
            .life
            .child(context.generation)
            .branch(Purpose::Planning);
        let merits = chosen.iter().zip(0..).map(|(each, place): (_, u32)| {
            (
                each.layer,
                each.crowding.to_bits(),
                ties.child(place.into()).words()[0],
                place,
            )
        });
        let mut merits: Vec<_> = merits.collect();
        merits.sort_unstable();
        let ranked = merits.iter().map(|merit| merit.3);
        self.order = ranked
            .chain(chosen.len() as u32..context.size as u32)
            .collect();
        self.elite = match self.penalty {
            // Every point needs trials of its own to reach an equality.
            Some(_) => context.size,
            None => elite_size(context.size, context.progress),
        };
    }
}

/// The violation that decides before the objectives do.
fn counted(score: Score, relaxed: bool) -> f64 {
    if relaxed && score.violation.is_finite() {
        0.0
    } else {
        score.violation
    }
}

fn beats(scores: Scores, points: Points, relaxed: bool, [row, other]: [u32; 2]) -> bool {
    let [own, theirs] = [row, other].map(|row| scores.get(row as usize));
    own.is_number()
        && match theirs.is_number() && counted(own, relaxed) == counted(theirs, relaxed) {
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
        let [crossing, single] = self.success_rates.map(|rate| rate.max(f64::MIN_POSITIVE));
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
            single_share: (single / (single + crossing)).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE)
                as f32,
        })
    }

    fn seeded(&mut self, context: &Context, feedback: &Feedback) {
        let objectives = self.objectives;
        if let Some(penalty) = &mut self.penalty {
            *penalty = Penalty::new(
                &feedback.notes[..context.size * objectives],
                objectives,
                feedback.scores,
            );
        }
        let (values, relaxed) = self.judged(context, feedback, context.size);
        self.select(
            context,
            feedback.scores,
            Points {
                values: &values,
                objectives,
            },
            relaxed,
        );
    }

    /// A trial succeeds if it is kept and beats its mate.
    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        let (size, tried) = (context.size, feedback.tally.evaluated as usize);
        let mates = self.order[..self.elite].to_vec();
        let (values, relaxed) = self.judged(context, feedback, size + tried);
        let points = Points {
            values: &values,
            objectives: self.objectives,
        };
        self.select(context, feedback.scores, points, relaxed);
        let mut is_kept = vec![false; 2 * size];
        self.kept
            .iter()
            .for_each(|&row| is_kept[row as usize] = true);

        let notes = &feedback.notes[2 * size * self.objectives..]
            .as_chunks::<NOTES>()
            .0[..tried];
        let (mut trials, mut successes, mut sums) = ([0.0; 2], [0.0; 2], [0.0; 4]);
        for ((row, &[scale, rate]), &mate) in (size..).zip(notes).zip(mates.iter().cycle()) {
            let success = f64::from(u8::from(
                is_kept[row] && beats(feedback.scores, points, relaxed, [row as u32, mate]),
            ));
            let kind = usize::from(rate < 0.0);
            (trials[kind], successes[kind]) = (trials[kind] + 1.0, successes[kind] + success);
            if kind == 0 {
                let amounts = [
                    scale,
                    success,
                    success * scale * scale.sqrt(),
                    success * rate * rate.sqrt(),
                ];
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
