//! The global search: multistart Levenberg-Marquardt in growing rounds, until the tries agree.
//!
//! A *try* is a descent from the result of a run of `auto`, or from a random point. Each round
//! also descends from the best point with a few parameters redrawn, which frees a peak or a decay
//! that fits the wrong part of the data. Those descents do not count toward agreement.
//!
//! Agreement shows only that a basin is wide. So the best point is also [scanned](super::scan) along
//! each parameter, and the search goes on for longer while its best fit is in doubt.

use std::time::Instant;

use rand::RngExt;

use super::budget::Budget;
use super::findings::{CROWD, Coverage, Findings, RIVAL_FLOOR, RIVALS, STANDS_OUT};
use super::levenberg_marquardt::{CostSurface, LevenbergMarquardt, Minimum};
use super::scan::{DECADES, scan};
use crate::algorithm::Auto;
use crate::algorithm::common::stream::Stream;
use crate::problem::{Precision, Variable};
use crate::support::error::{Error, Result};
use crate::table::Table;
use crate::{Device, Optimizer, StopReason};

/// The first round's runs of `auto`, their evaluations for each parameter, its random starts and
/// its redrawn starts. Each round doubles the evaluations and the starts.
const RUNS: usize = 2;
const RUN_EVALUATIONS: u64 = 500;
const STARTS: usize = 24;
const REDRAWN: usize = 16;

/// The most precise descents that follow a set of quick ones.
const REFINED: usize = 4;

/// The search ends once this many tries have reached the best cost, and a round has not lowered it.
const AGREEING: usize = 3;

/// The rounds of a search that is given no budget.
const ROUNDS: u32 = 6;

/// The fewest rounds if the best fit is in doubt.
const DOUBTFUL_ROUNDS: u32 = 4;

/// The most evaluations in a scan of one parameter, which each round doubles, and the most dips of a
/// scan that descents start from.
const SCAN_EVALUATIONS: u64 = 10_000;
const DIPS: usize = 4;

/// The changes of one parameter that are tried before a descent from a dip, for each parameter.
const ADJUSTMENTS: usize = 6;

pub(super) struct Multistart<'a> {
    pub surface: CostSurface<'a>,
    /// The rows that `auto` runs on, and where.
    pub table: &'a Table,
    pub device: &'a Device,
    pub scale: f64,
    pub stream: Stream,
}

impl Multistart<'_> {
    /// Also returns why it ended, unless the tries agreed.
    pub fn run(&self, budget: &mut Budget) -> Result<(Findings, Option<StopReason>)> {
        let limits = (budget.max_evaluations, budget.max_generations);
        let is_open = limits == (None, None) && budget.deadline.is_none();
        let mut found = Findings::default();
        if self.surface.model.free() == 0 {
            let point = self.draw(&mut self.stream.generator());
            found.add(
                self.surface,
                budget.descend(self.surface, vec![point], false, f64::INFINITY),
            );
            return Ok((found, None));
        }
        for round in 0.. {
            let (before, growth) = (found.cost(), 1 << round.min(ROUNDS + 2));
            budget.cut_short = false;
            let stream = self.stream.child(round.into());
            let mut generator = stream.generator();
            let mut starts = self.evolve(budget, generator.random(), growth as u64, None)?;
            starts.extend((0..STARTS * growth).map(|_| self.draw(&mut generator)));
            let tries = self.refine(budget, starts, before);
            found.tries.extend(tries.iter().map(|each| each.cost));
            let bases = tries.clone();
            found.add(self.surface, tries);
            if let Some(best) = found.minima.first() {
                let starts =
                    (0..REDRAWN * growth).map(|_| self.redraw(&best.point, &mut generator));
                found.add(
                    self.surface,
                    self.refine(budget, starts.collect(), best.cost),
                );
            }
            if round > 0 {
                let reach = SCAN_EVALUATIONS * growth as u64;
                self.scan_round(budget, &mut found, bases, reach, &mut generator);
            }
            let is_whole = !budget.cut_short && budget.exhausted().is_none();
            let is_thorough =
                round + 1 >= DOUBTFUL_ROUNDS && found.coverage.is_some_and(|last| last.is_complete);
            if is_whole
                && (is_thorough || !found.is_in_doubt(self.surface))
                && self.surface.matches(before, found.cost())
                && found.agreeing(self.surface) >= AGREEING
            {
                // The tries seek only the global minimum, so niching looks for others as good.
                let before = found.cost();
                let within =
                    before + self.surface.rounding(before) + RIVAL_FLOOR * self.surface.sizes[1];
                let rivals = self.evolve(budget, generator.random(), 1, Some(within))?;
                found.add(self.surface, self.refine(budget, rivals, before));
                if self.surface.matches(before, found.cost()) {
                    break;
                }
            }
            let hopeless = found.minima.is_empty() && round > 0;
            let over =
                (hopeless || (is_open && round + 1 == ROUNDS)).then_some(StopReason::Evaluations);
            if let Some(reason) = budget.exhausted().or(over) {
                return Ok((found, Some(reason)));
            }
        }
        Ok((found, None))
    }

    /// The results of this round's runs of `auto`. With `within`, the best few minima whose costs
    /// exceed the least by at most that amount.
    fn evolve(
        &self,
        budget: &mut Budget,
        seed: u64,
        growth: u64,
        within: Option<f64>,
    ) -> Result<Vec<Vec<f64>>> {
        let model = self.surface.model;
        let wanted = RUN_EVALUATIONS * growth * model.variables.len() as u64;
        let evaluations = wanted.min(budget.left() / (3 * RUNS as u64));
        if evaluations == 0 || budget.exhausted().is_some() {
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
        if let Some(most) = budget.max_generations {
            optimizer = optimizer.max_generations(most - budget.generations);
        }
        if let Some(end) = budget.deadline {
            optimizer = optimizer.max_time(end.saturating_duration_since(Instant::now()) / 3);
        }
        let (spent, watch) = (budget.evaluations, &mut *budget.watch);
        let outcome = optimizer
            .on_generation(|progress| watch(spent + progress.evaluations()))
            .minimize();
        if let Err(Error::NoFiniteValue { evaluations }) = outcome {
            budget.evaluations += evaluations;
            budget.generations += 1;
            return Ok(Vec::new());
        }
        let outcome = outcome?;
        budget.evaluations += outcome.evaluations();
        budget.generations += outcome.best_run().generations().max(1);
        if outcome.stop_reason() == StopReason::Interrupted {
            budget.interrupted.get_or_init(Instant::now);
        }
        budget.device = outcome.device().clone();
        let runs = outcome.runs().iter();
        let points = runs.flat_map(|run| run.minima().iter().take(RIVALS).chain([run.solution()]));
        Ok(points.map(|point| point.position().to_vec()).collect())
    }

    /// Makes a quick descent from each start, then a precise one from the best unconverged results.
    fn refine(&self, budget: &mut Budget, starts: Vec<Vec<f64>>, best_cost: f64) -> Vec<Minimum> {
        let mut minima = budget.descend(self.surface, starts, false, best_cost);
        minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let best = minima.iter_mut().take(2 * REFINED);
        let unfinished: Vec<_> = best.filter(|each| !each.converged).take(REFINED).collect();
        let starts = unfinished.iter().map(|each| each.point.clone()).collect();
        let finished = budget.descend(self.surface, starts, true, best_cost);
        for (old, new) in unfinished.into_iter().zip(finished) {
            *old = new;
        }
        minima
    }

    /// Scans from the best point, unless that has been done well enough. While the search is unsure
    /// it also scans from the best other `bases`. Those scans are independent, so they are tries.
    fn scan_round(
        &self,
        budget: &mut Budget,
        found: &mut Findings,
        mut bases: Vec<Minimum>,
        reach: u64,
        generator: &mut impl RngExt,
    ) {
        let (surface, cost) = (self.surface, found.cost());
        let is_done = |last: Coverage| {
            surface.matches(last.base_cost, cost)
                && (last.is_complete || !found.is_in_doubt(surface))
        };
        if let Some(best) = found
            .minima
            .first()
            .filter(|_| !found.coverage.is_some_and(is_done))
        {
            let (minima, coverage) = self.scan(budget, best, reach, generator);
            found.coverage = Some(coverage);
            found.add(self.surface, minima);
        }
        let (count, reach) = match AGREEING.saturating_sub(found.agreeing(surface)) {
            0 => (usize::from(found.is_in_doubt(surface)), SCAN_EVALUATIONS),
            lacking => (lacking, reach),
        };
        bases.retain(|each| each.cost.is_finite() && !surface.matches(each.cost, found.cost()));
        for base in bases.iter().take(count) {
            let (minima, _) = self.scan(budget, base, reach, generator);
            found
                .tries
                .extend(minima.iter().map(|each| each.cost).reduce(f64::min));
            found.add(self.surface, minima);
        }
    }

    /// Scans each parameter from `base` for up to `evaluations`, and descends from the best dips.
    fn scan(
        &self,
        budget: &mut Budget,
        base: &Minimum,
        evaluations: u64,
        generator: &mut impl RngExt,
    ) -> (Vec<Minimum>, Coverage) {
        let smooth = self.surface.model.smooth();
        let mut starts = Vec::new();
        let mut coverage = Coverage {
            base_cost: base.cost,
            is_complete: true,
            is_crowded: false,
        };
        for (column, &index) in smooth.iter().enumerate() {
            let most = evaluations.min(budget.left() / 2);
            let late = &mut || budget.exhausted().is_some();
            let found = scan(self.surface, &base.point, column, most, late);
            budget.evaluations += found.evaluations;
            coverage.is_complete &= found.is_complete;
            let rivals = found
                .dips
                .iter()
                .filter(|dip| dip.profile_cost < STANDS_OUT * base.cost);
            coverage.is_crowded |= rivals.count() >= CROWD.max(found.dips.len() / 4);
            for dip in found.dips.iter().take(DIPS) {
                let mut start = base.point.clone();
                start[index] = dip.value;
                starts.push(self.adjust(budget, start, index, generator));
            }
        }
        (self.refine(budget, starts, base.cost), coverage)
    }

    /// Improves `point` by redrawing one parameter at a time, except the one that is `held`. With a
    /// wrong phase, a descent would shrink the amplitude and drift away from a period that is right.
    fn adjust(
        &self,
        budget: &mut Budget,
        mut point: Vec<f64>,
        held: usize,
        generator: &mut impl RngExt,
    ) -> Vec<f64> {
        let variables = &self.surface.model.variables;
        let mut descent = LevenbergMarquardt::new(self.surface, false);
        let mut least = f64::INFINITY;
        let others = (0..variables.len())
            .filter(|&index| index != held)
            .map(Some);
        let changes = others.cycle().take(ADJUSTMENTS * (variables.len() - 1));
        let left = budget.exhausted().map_or(budget.left(), |_| 0);
        for (change, _) in [None].into_iter().chain(changes).zip(0..left) {
            let mut trial = point.clone();
            if let Some(index) = change {
                trial[index] = draw(&variables[index], false, generator);
            }
            let cost = descent.residuals(&trial).norm_squared();
            if cost < least {
                (point, least) = (trial, cost);
            }
        }
        budget.evaluations += descent.evaluations;
        point
    }

    fn draw(&self, generator: &mut impl RngExt) -> Vec<f64> {
        let variables = self.surface.model.variables.iter();
        let both_scales = generator.random_ratio(1, 3);
        let values = variables.map(|variable| draw(variable, both_scales, generator));
        values.chain([self.scale]).collect()
    }

    fn redraw(&self, best: &[f64], generator: &mut impl RngExt) -> Vec<f64> {
        let (variables, mut point) = (&self.surface.model.variables, best.to_vec());
        // Adjacent parameters usually describe one feature, such as a peak.
        let first = generator.random_range(0..variables.len() as u64) as usize;
        for index in (first..variables.len()).take(generator.random_range(1..=3_u32) as usize) {
            point[index] = draw(&variables[index], generator.random(), generator);
        }
        point
    }
}

/// A range from zero is usually a guess at a magnitude, made generous. So half of the draws are
/// shrunk toward zero, by up to a hundred times, where the range allows.
///
/// With `both_scales`, half of the draws are on the scale that the range was not given on. A range
/// that reaches zero is then taken to span [`DECADES`].
fn draw(variable: &Variable, both_scales: bool, generator: &mut impl RngExt) -> f64 {
    let Variable { lower, upper, .. } = *variable;
    let value = variable.between(lower, upper, generator.random());
    let share: f64 = generator.random();
    let other = match (both_scales, variable.logarithmic) {
        (false, false) => value * libm::pow(0.01, share),
        (false, true) => value,
        (true, true) => lower + share * (upper - lower),
        (true, false) => {
            let (near, far) = if value < 0.0 {
                (upper, lower)
            } else {
                (lower, upper)
            };
            far * libm::pow((near / far).max(0.1f64.powi(DECADES)), share)
        }
    };
    let takes_other = generator.random() && (lower..=upper).contains(&other);
    let value = if takes_other { other } else { value };
    match variable.integer {
        true => value.round().clamp(lower, upper),
        false => value.clamp(lower, upper),
    }
}
