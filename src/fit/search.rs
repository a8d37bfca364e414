//! Looking for the least cost in rounds of growing size, until independent tries agree.
//!
//! A *try* is a descent from the result of a run of `auto`, or from a random point. Each round
//! also descends from the best point with a few parameters drawn afresh, which frees a peak or a
//! decay that has taken the wrong part of the data. Those descents are no evidence of agreement.

use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use rand::RngExt;
use rayon::prelude::*;

use super::descent::{Descent, Minimum, Surface};
use crate::algorithm::Auto;
use crate::algorithm::common::stream::Stream;
use crate::problem::{Precision, Variable};
use crate::support::error::{Error, Result};
use crate::table::Table;
use crate::{Device, DeviceInfo, Optimizer, StopReason};

/// The first round's runs of `auto`, their evaluations for each parameter, and its random starts
/// and redrawn ones. Each round has twice the evaluations and starts of the last.
const RUNS: usize = 2;
const RUN_EVALUATIONS: u64 = 500;
const STARTS: usize = 24;
const REDRAWN: usize = 16;

/// The gradients of a first descent, and of one that is taken to the end. So many are, in a round.
const QUICK_GRADIENTS: u64 = 80;
const CAREFUL_GRADIENTS: u64 = 2000;
const FOLLOWED: usize = 4;

/// The search ends once so many tries have reached the best cost, and a round has not lowered it.
const AGREEING: usize = 3;

/// The rounds of a search that is given no budget.
const ROUNDS: u32 = 6;

/// So many rivals are followed: minima of at most twice the best cost, or of this share of the data's size.
const RIVALS: usize = 16;
const RIVAL_FLOOR: f64 = 1e-9;

/// Costs within this share of each other are the same.
const SAME: f64 = 1e-7;

/// How long the careful descents may go on after an interruption.
const GRACE: Duration = Duration::from_secs(1);

/// What a fit may still spend, and what it has.
pub(super) struct Account<'a> {
    pub most_evaluations: Option<u64>,
    pub most_generations: Option<u64>,
    pub deadline: Option<Instant>,
    pub evaluations: u64,
    pub generations: u64,
    /// When `watch` first broke.
    pub interrupted: OnceLock<Instant>,
    /// Whether a descent of this round was left out for want of evaluations.
    pub cut_short: bool,
    /// Where `auto` last ran.
    pub device: DeviceInfo,
    pub watch: &'a mut (dyn FnMut(u64) -> ControlFlow<()> + Send),
}

/// What a search found: every minimum, the best first.
#[derive(Default)]
pub(super) struct Findings {
    pub minima: Vec<Minimum>,
    /// The costs that the tries reached.
    pub tries: Vec<f64>,
}

pub(super) struct Search<'a> {
    pub surface: Surface<'a>,
    /// The rows that `auto` runs on, and where.
    pub table: &'a Table,
    pub device: &'a Device,
    pub scale: f64,
    pub stream: Stream,
}

impl Account<'_> {
    fn left(&self) -> u64 {
        self.most_evaluations.unwrap_or(u64::MAX) - self.evaluations
    }

    pub fn exhausted(&mut self) -> Option<StopReason> {
        if (self.watch)(self.evaluations).is_break() {
            self.interrupted.get_or_init(Instant::now);
        }
        let reasons = [
            (self.interrupted.get().is_some(), StopReason::Interrupted),
            (self.left() == 0, StopReason::Evaluations),
            (
                self.most_generations
                    .is_some_and(|most| self.generations >= most),
                StopReason::Generations,
            ),
            (
                self.deadline.is_some_and(|end| Instant::now() >= end),
                StopReason::Time,
            ),
        ];
        reasons
            .into_iter()
            .find_map(|(holds, reason)| holds.then_some(reason))
    }

    /// Descends from as many of `starts` as the evaluations allow. `record` is the cost to beat.
    pub fn descend(
        &mut self,
        surface: Surface,
        mut starts: Vec<Vec<f64>>,
        careful: bool,
        record: f64,
    ) -> Vec<Minimum> {
        let gradient = surface.model.smooth().len() as u64 + 2;
        let each = gradient
            * if careful {
                2 * CAREFUL_GRADIENTS
            } else {
                QUICK_GRADIENTS
            };
        let each = each.min(self.left());
        let wanted = starts.len();
        starts.truncate(self.left().checked_div(each).unwrap_or(0).min(1 << 30) as usize);
        self.cut_short |= !careful && starts.len() < wanted;
        let watch = Mutex::new(&mut *self.watch);
        let late = || {
            if (watch.try_lock()).is_ok_and(|mut watch| watch(self.evaluations).is_break()) {
                self.interrupted.get_or_init(Instant::now);
            }
            let is_past = |end: Instant| Instant::now() >= end;
            match self.interrupted.get() {
                Some(&since) => !careful || is_past(since + GRACE),
                // The few careful descents give the result, so no deadline cuts them short.
                None => !careful && self.deadline.is_some_and(is_past),
            }
        };
        let descend = |start| {
            let mut descent = Descent::new(surface, careful);
            descent.record = record;
            (descent.run(start, each, &late), descent.evaluations)
        };
        let (minima, spent): (Vec<_>, Vec<u64>) = starts.into_par_iter().map(descend).unzip();
        self.evaluations += spent.iter().sum::<u64>();
        minima
    }
}

impl Surface<'_> {
    /// Whether `cost` is no worse than `best`, up to the accuracy of a descent.
    pub fn matches(&self, cost: f64, best: f64) -> bool {
        cost.is_finite() && cost <= best * (1.0 + SAME) + self.rounding(best)
    }
}

impl Findings {
    pub fn cost(&self) -> f64 {
        self.minima.first().map_or(f64::INFINITY, |best| best.cost)
    }

    pub fn agreeing(&self, surface: Surface) -> usize {
        self.tries
            .iter()
            .filter(|&&cost| surface.matches(cost, self.cost()))
            .count()
    }

    fn add(&mut self, minima: Vec<Minimum>) {
        self.minima
            .extend(minima.into_iter().filter(|each| each.cost.is_finite()));
        self.minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }
}

impl Search<'_> {
    /// Also returns why it ended, unless the tries agreed.
    pub fn run(&self, account: &mut Account) -> Result<(Findings, Option<StopReason>)> {
        let is_open = (
            account.most_evaluations,
            account.most_generations,
            account.deadline,
        ) == (None, None, None);
        let mut found = Findings::default();
        for round in 0.. {
            let (before, growth) = (found.cost(), 1 << round.min(ROUNDS + 2));
            account.cut_short = false;
            let stream = self.stream.child(round.into());
            let mut generator = stream.generator();
            let mut starts = self.evolve(account, generator.random(), growth as u64, None)?;
            starts.extend((0..STARTS * growth).map(|_| self.draw(&mut generator)));
            let tries = self.follow(account, starts, before);
            found.tries.extend(tries.iter().map(|each| each.cost));
            found.add(tries);
            if let Some(best) = found.minima.first() {
                let starts =
                    (0..REDRAWN * growth).map(|_| self.redraw(&best.point, &mut generator));
                found.add(self.follow(account, starts.collect(), best.cost));
            }
            let is_whole = !account.cut_short && account.exhausted().is_none();
            if is_whole
                && self.surface.matches(before, found.cost())
                && found.agreeing(self.surface) >= AGREEING
            {
                // Tries seek the best minimum alone, and would seldom meet one that rivals it.
                let before = found.cost();
                let within =
                    before + self.surface.rounding(before) + RIVAL_FLOOR * self.surface.sizes[1];
                let rivals = self.evolve(account, generator.random(), 1, Some(within))?;
                found.add(self.follow(account, rivals, before));
                if self.surface.matches(before, found.cost()) {
                    break;
                }
            }
            let hopeless = found.minima.is_empty() && round > 0;
            let over =
                (hopeless || (is_open && round + 1 == ROUNDS)).then_some(StopReason::Evaluations);
            if let Some(reason) = account.exhausted().or(over) {
                return Ok((found, Some(reason)));
            }
        }
        Ok((found, None))
    }

    /// The results of this round's runs of `auto`, or the best few minima `within` so much of the best.
    fn evolve(
        &self,
        account: &mut Account,
        seed: u64,
        growth: u64,
        within: Option<f64>,
    ) -> Result<Vec<Vec<f64>>> {
        let model = self.surface.model;
        let wanted = RUN_EVALUATIONS * growth * model.variables.len() as u64;
        let evaluations = wanted.min(account.left() / (3 * RUNS as u64));
        if evaluations == 0 || account.exhausted().is_some() {
            return Ok(Vec::new());
        }
        let mut optimizer = Optimizer::new(model.problem(self.table, self.scale)?)
            .algorithm(Auto::default())
            .device(self.device.clone())
            .precision(Precision::F64)
            .seed(seed);
        optimizer = match within {
            Some(within) => optimizer
                .minima(within)
                .max_evaluations(RUNS as u64 * evaluations),
            None => optimizer.runs(RUNS).max_evaluations(evaluations),
        };
        if let Some(most) = account.most_generations {
            optimizer = optimizer.max_generations(most - account.generations);
        }
        if let Some(end) = account.deadline {
            optimizer = optimizer.max_time(end.saturating_duration_since(Instant::now()) / 3);
        }
        let (spent, watch) = (account.evaluations, &mut *account.watch);
        let outcome = optimizer
            .on_generation(|progress| watch(spent + progress.evaluations()))
            .minimize();
        if let Err(Error::NoFiniteValue { evaluations }) = outcome {
            account.evaluations += evaluations;
            account.generations += 1;
            return Ok(Vec::new());
        }
        let outcome = outcome?;
        account.evaluations += outcome.evaluations();
        account.generations += outcome.best_run().generations().max(1);
        if outcome.stop_reason() == StopReason::Interrupted {
            account.interrupted.get_or_init(Instant::now);
        }
        account.device = outcome.device().clone();
        let runs = outcome.runs().iter();
        let points = runs.flat_map(|run| run.minima().iter().take(RIVALS).chain([run.solution()]));
        Ok(points.map(|point| point.position().to_vec()).collect())
    }

    /// Descends a little from each start, and to the end from the best of those that need it.
    fn follow(&self, account: &mut Account, starts: Vec<Vec<f64>>, record: f64) -> Vec<Minimum> {
        let mut minima = account.descend(self.surface, starts, false, record);
        minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let best = minima.iter_mut().take(2 * FOLLOWED);
        let unfinished: Vec<_> = best.filter(|each| !each.converged).take(FOLLOWED).collect();
        let starts = unfinished.iter().map(|each| each.point.clone()).collect();
        let finished = account.descend(self.surface, starts, true, record);
        unfinished
            .into_iter()
            .zip(finished)
            .for_each(|(old, new)| *old = new);
        minima
    }

    fn draw(&self, generator: &mut impl RngExt) -> Vec<f64> {
        let variables = self.surface.model.variables.iter();
        variables
            .map(|variable| draw(variable, generator))
            .chain([self.scale])
            .collect()
    }

    fn redraw(&self, best: &[f64], generator: &mut impl RngExt) -> Vec<f64> {
        let (variables, mut point) = (&self.surface.model.variables, best.to_vec());
        // Neighbours in the list usually describe one feature.
        let first = generator.random_range(0..variables.len() as u64) as usize;
        for index in (first..variables.len()).take(generator.random_range(1..=3_u32) as usize) {
            point[index] = draw(&variables[index], generator);
        }
        point
    }
}

/// A range from zero is usually a guess at a magnitude, made generous. So half of the draws are
/// shrunk toward zero, by up to a hundred times, where the range allows.
fn draw(variable: &Variable, generator: &mut impl RngExt) -> f64 {
    let Variable { lower, upper, .. } = *variable;
    let value = variable.between(lower, upper, generator.random());
    let shrunk = value * libm::pow(0.01, generator.random());
    let shrinks = generator.random() && !variable.logarithmic && (lower..=upper).contains(&shrunk);
    let value = if shrinks { shrunk } else { value };
    (if variable.integer {
        value.round()
    } else {
        value
    })
    .clamp(lower, upper)
}
