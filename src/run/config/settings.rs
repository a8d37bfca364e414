//! The choices that decide a run's results. A checkpoint stores them and resumes only under them.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use super::arms::AutoIsland;
use super::island::{Island, MAX_ISLANDS, Migration};
use super::start::Initialization;
use crate::algorithm::{Algorithm, Repair};
use crate::problem::{Bounds, Goal, Precision, Problem};
use crate::support::error::{Error, Result, check_range};
use crate::wgsl::source::seeks_front;

const MAX_RUNS: usize = 1 << 24;
const MAX_BURST: u64 = 1 << 20;
const MAX_BATCH_SIZE: usize = 1 << 24;
const FRONT_POPULATION: usize = 100;

/// What a run looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Aim {
    #[default]
    Best,
    /// Every minimum whose value is at most this far from the best.
    Minima(f64),
    Tracking,
    Front,
}

impl fmt::Display for Aim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Best => write!(formatter, "one best point"),
            Self::Minima(f64::INFINITY) => write!(formatter, "every minimum"),
            Self::Minima(within) => write!(formatter, "the minima within {within:?} of the best"),
            Self::Tracking => write!(formatter, "an optimum that moves"),
            Self::Front => write!(formatter, "a Pareto front"),
        }
    }
}

/// Where and when the session is saved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Saving {
    pub path: Option<PathBuf>,
    pub interval: Option<Duration>,
    pub resume: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub goal: Goal,
    pub algorithm: Algorithm,
    pub population: Option<usize>,
    pub island_count: usize,
    /// Empty, or one for each island.
    pub islands: Vec<Island>,
    /// The migration's topology, and the generations between migrations.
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
    /// A resumed run may have another, since its islands come from the checkpoint.
    pub batch_size: Option<usize>,
    pub relax: Option<bool>,
    pub noisy: bool,
    /// The most points of a front. A checkpoint omits it, since it does not steer the search.
    pub front_size: Option<usize>,
    /// `minima` and `track` are as asked for; [`resolve`](Self::resolve) derives `aim` from them.
    pub minima: Option<f64>,
    pub track: bool,
    pub aim: Aim,
    pub saving: Saving,
    /// The size of the MPI cluster, if the run is on one.
    pub ranks: Option<usize>,
    /// The MPI rank, when these settings are one rank's part of a run on a cluster.
    pub rank: Option<u64>,
    /// The islands of `auto` in the checkpoint that is resumed, which replace this release's.
    pub auto: Vec<AutoIsland>,
    /// For tests: ranks on the host, as the reference for the device's ranking.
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
            batch_size: None,
            relax: None,
            noisy: false,
            front_size: None,
            minima: None,
            track: false,
            aim: Aim::Best,
            saving: Saving::default(),
            ranks: None,
            rank: None,
            auto: Vec::new(),
            host_ranks: false,
        }
    }
}

impl Settings {
    /// The least value that the problem can have when it is searched in `bounds`, if it is known.
    pub fn minimum(&self, problem: &Problem, bounds: &Bounds) -> Option<f64> {
        problem.minimum_in(Some(bounds).filter(|_| self.repair != Some(Repair::None)))
    }

    /// Whether `auto` chooses the populations.
    pub fn is_auto(&self) -> bool {
        matches!(self.algorithm, Algorithm::Auto(_)) && self.aim == Aim::Best
    }

    /// Sets the aim and the defaults that follow from it, and makes the checks that need no device.
    pub fn resolve(&mut self, problem: &Problem) -> Result<()> {
        self.aim = match self.minima {
            _ if seeks_front(problem) => Aim::Front,
            _ if self.track => Aim::Tracking,
            Some(within) => Aim::Minima(within),
            None => Aim::Best,
        };
        self.check_combinations()?;
        if self.aim == Aim::Front {
            self.resolve_front()?;
        }
        self.check_target_error(self.minimum(problem, &problem.bounds))?;
        check_range(
            "minima within",
            self.minima.unwrap_or(0.0),
            0.0..=f64::INFINITY,
        )?;
        check_range("islands", self.island_count, 1..=MAX_ISLANDS)?;
        if let Some((_, interval)) = self.migration {
            check_range("migration interval", interval, 1..=u64::MAX)?;
        }
        check_range("runs", self.runs, 1..=MAX_RUNS)?;
        check_range("first run", self.first_run, 0..=1 << 62)?;
        check_range("burst", self.burst.unwrap_or(1), 1..=MAX_BURST)?;
        check_range(
            "batch size",
            self.batch_size.unwrap_or(1),
            1..=MAX_BATCH_SIZE,
        )?;
        for (name, count) in [
            ("evaluations", self.evaluations),
            ("stagnation", self.stagnation),
            ("front size", self.front_size.map(|size| size as u64)),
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
        check_range("collapse", self.collapse.unwrap_or(0.0), 0.0..=1.0)
    }

    fn resolve_front(&mut self) -> Result<()> {
        if let Algorithm::Auto(_) = self.algorithm {
            self.algorithm = Algorithm::default();
        }
        let size = self.front_size.unwrap_or(0);
        let population = *self.population.get_or_insert(size.max(FRONT_POPULATION));
        if size > population {
            let reason =
                format!("a population of {population} holds at most as many points; got {size}");
            return Err(Error::setting("front size", reason));
        }
        Ok(())
    }

    /// `minimum` is the problem's least value, if that is known.
    pub fn check_target_error(&self, minimum: Option<f64>) -> Result<()> {
        if self.target_error.is_some() && (minimum.is_none() || self.goal == Goal::Maximize) {
            let reason = "needs a built-in function that is being minimised where its minimum is \
                known; use a target instead";
            return Err(Error::setting("target error", reason));
        }
        Ok(())
    }
}
