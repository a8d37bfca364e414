//! Runs that look for something other than one best point. Each has a single population of its own.

use std::fmt;

use crate::algorithm::common::strategy::{Method, Shape};
use crate::algorithm::niching::minima::Minima;
use crate::algorithm::niching::tracking::Tracker;
use crate::algorithm::{Algorithm, CmaEs, State, Traits};
use crate::run::refusal::Choice;
use crate::run::settings::Settings;
use crate::support::error::{Error, Result, check_range};

/// Unless a population is given, a generation has about so many points.
const USUAL_SIZE: usize = 64;

/// While the search for minima draws points and sorts them, it may have so many, or so many numbers.
const SORTING_ROOM: usize = 1024;
const SORTING_NUMBERS: usize = 1 << 18;

/// The generations of a run that is to go on until it is stopped.
pub(crate) const ENDLESS: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Aim {
    #[default]
    Best,
    /// Every minimum within so much of the best value.
    Minima(f64),
    Tracking,
}

impl fmt::Display for Aim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Best => write!(formatter, "one best point"),
            Self::Minima(f64::INFINITY) => write!(formatter, "every minimum"),
            Self::Minima(within) => write!(formatter, "the minima within {within:?} of the best"),
            Self::Tracking => write!(formatter, "an optimum that moves"),
        }
    }
}

/// The method of such a run.
pub(super) struct Pursuit {
    aim: Aim,
    settings: CmaEs,
    start: Vec<f64>,
    pub width: usize,
}

impl Pursuit {
    /// With the rows that it needs. `None` for an ordinary run.
    pub fn of(settings: &Settings, dim: usize) -> Result<Option<(Self, usize)>> {
        let (name, least) = match settings.aim {
            Aim::Best => return Ok(None),
            Aim::Minima(within) => {
                check_range("minima within", within, 0.0..=f64::INFINITY)?;
                ("the search for every minimum", CmaEs::usual_size(dim))
            }
            Aim::Tracking => ("tracking", Tracker::least_size(dim)),
        };
        refuse_the_meaningless(settings, name)?;
        let (width, starts) = (
            settings.population.unwrap_or(USUAL_SIZE.max(least)),
            settings.start.len(),
        );
        if width < least {
            let reason = format!(
                "{name} needs at least {least} points in a generation with {dim} variables; got {width}"
            );
            return Err(Error::setting("population", reason));
        }
        let rows = match settings.aim {
            Aim::Minima(_) => width
                .saturating_mul(2)
                .max(SORTING_ROOM.min(SORTING_NUMBERS / dim))
                .max(starts),
            _ => width,
        };
        let pursuit = Self {
            aim: settings.aim,
            settings: match &settings.algorithm {
                Algorithm::CmaEs(own) => own.clone(),
                _ => CmaEs::default(),
            },
            start: settings.start.concat(),
            width,
        };
        Ok(Some((pursuit, rows)))
    }
}

fn refuse_the_meaningless(settings: &Settings, name: &str) -> Result<()> {
    use Choice::*;
    let reason = format!("has no meaning for {name}, so leave it unset");
    let is_default = settings.algorithm == Algorithm::default();
    if !is_default && !matches!(settings.algorithm, Algorithm::Auto(_) | Algorithm::CmaEs(_)) {
        let got = settings.algorithm.name();
        let reason = format!(
            "{name} has a method of its own, which takes only the settings of cma-es; got those of {got}"
        );
        return Err(Error::setting("algorithm", reason));
    }
    if settings.aim == Aim::Tracking {
        settings.refuse(&[Polish], &reason)?;
    }
    settings.refuse(
        &[
            Islands,
            Target,
            TargetError,
            Stagnation,
            Collapse,
            Noisy,
            Burst,
        ],
        &reason,
    )
}

impl Method for Pursuit {
    fn check(&self, size: usize) -> Result<()> {
        self.settings.check(size)
    }

    fn start(&self, size: usize) -> State {
        let (settings, start) = (self.settings.clone(), self.start.clone());
        match self.aim {
            Aim::Minima(within) => Minima::state(settings, within, start, self.width, size),
            _ => Tracker::state(settings, start, size),
        }
    }

    fn traits(&self, dim: usize) -> Traits {
        Traits {
            reads_constraints: self.aim != Aim::Tracking,
            ..self.settings.traits(dim)
        }
    }

    fn shape(&self, size: usize) -> Shape {
        Shape::plain(size)
    }
}
