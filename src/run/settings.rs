//! The choices that decide a run's results. A checkpoint stores them and resumes only under them.

use std::time::Duration;

use super::refusal::Choice;
use super::schedule::aim::Aim;
use super::schedule::arms::Arm;
use super::{Initialization, Island, Migration};
use crate::algorithm::{Algorithm, Repair};
use crate::problem::{Bounds, Goal, Precision, Problem};
use crate::support::error::{Error, Result, check_range};

const MAX_RUNS: usize = 1 << 24;
const MAX_BURST: u64 = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub goal: Goal,
    pub algorithm: Algorithm,
    pub population: Option<usize>,
    pub island_count: usize,
    /// Empty, or one for each island.
    pub islands: Vec<Island>,
    /// With the generations between migrations.
    pub migration: Option<(Migration, u64)>,
    pub runs: usize,
    pub first_run: u64,
    pub seed: Option<u64>,
    pub precision: Option<Precision>,
    pub repair: Option<Repair>,
    pub initialization: Initialization,
    pub start: Vec<Vec<f64>>,
    pub evaluations: Option<u64>,
    pub generations: Option<u64>,
    pub time: Option<Duration>,
    pub target: Option<f64>,
    pub target_error: Option<f64>,
    pub stagnation: Option<u64>,
    pub collapse: Option<f64>,
    pub polish: bool,
    pub history: bool,
    pub burst: Option<u64>,
    pub relax: Option<bool>,
    pub noisy: bool,
    /// A checkpoint leaves it out: it thins the result, and does not steer the search.
    pub front_size: Option<usize>,
    pub aim: Aim,
    /// Set when this is one rank's part of a run on a cluster.
    pub rank: Option<u64>,
    /// Those of the checkpoint that is resumed, which take the place of this release's.
    pub arms: Vec<Arm>,
    /// Keeps the ranking on the host, as the reference for the device's.
    pub host_ranks: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            goal: Goal::Minimize,
            algorithm: Algorithm::default(),
            population: None,
            island_count: 1,
            islands: Vec::new(),
            migration: None,
            runs: 1,
            first_run: 0,
            seed: None,
            precision: None,
            repair: None,
            initialization: Initialization::Uniform,
            start: Vec::new(),
            evaluations: None,
            generations: None,
            time: None,
            target: None,
            target_error: None,
            stagnation: None,
            collapse: None,
            polish: false,
            history: false,
            burst: None,
            relax: None,
            noisy: false,
            front_size: None,
            aim: Aim::Best,
            rank: None,
            arms: Vec::new(),
            host_ranks: false,
        }
    }
}

impl Settings {
    /// The least value that the problem can have when it is searched in `bounds`, if it is known.
    pub fn minimum(&self, problem: &Problem, bounds: &Bounds) -> Option<f64> {
        problem.minimum_in(Some(bounds).filter(|_| self.repair != Some(Repair::None)))
    }

    /// The checks that need no device. `minimum` is the known one, if any.
    pub fn check(&self, minimum: Option<f64>) -> Result<()> {
        check_range("runs", self.runs, 1..=MAX_RUNS)?;
        check_range("first run", self.first_run, 0..=1 << 62)?;
        check_range("burst", self.burst.unwrap_or(1), 1..=MAX_BURST)?;
        for (name, count) in [
            ("evaluations", self.evaluations),
            ("stagnation", self.stagnation),
        ] {
            if count == Some(0) {
                return Err(Error::setting(name, "must be at least 1; got 0"));
            }
        }
        for (name, target) in [("target", self.target), ("target error", self.target_error)] {
            if let Some(target) = target.filter(|target| !target.is_finite()) {
                return Err(Error::setting(
                    name,
                    format!("must be a finite number; got {target}"),
                ));
            }
        }
        if self.target_error.is_some() && (minimum.is_none() || self.goal == Goal::Maximize) {
            let reason = "needs a built-in function that is being minimised where its minimum is \
                known; use a target instead";
            return Err(Error::setting("target error", reason));
        }
        if self.noisy {
            self.refuse(
                &[Choice::Target, Choice::TargetError, Choice::Polish],
                "a single lucky draw would mislead it, so leave it unset in a noisy run",
            )?;
        }
        check_range("collapse", self.collapse.unwrap_or(0.0), 0.0..=1.0)
    }
}
