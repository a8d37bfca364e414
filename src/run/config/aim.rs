//! The one population of a run that looks for a Pareto front, every minimum or a moving optimum.

use std::sync::Arc;

use super::settings::{Aim, Settings};
use crate::algorithm::common::strategy::{Footprint, Method};
use crate::algorithm::niching::minima::Minima;
use crate::algorithm::niching::tracking::Tracker;
use crate::algorithm::{Algorithm, CmaEs, State, Traits, pareto};
use crate::engine::Outputs;
use crate::support::error::{Error, Result};

/// The default number of points in a generation of niching.
pub(super) const NICHING_WIDTH: usize = 64;

/// The most points, and coordinates in all, in a generation of hill-valley clustering.
const CLUSTERING_POINTS: usize = 1024;
const CLUSTERING_NUMBERS: usize = 1 << 18;

/// The generations of a run that goes on until it is stopped.
pub(crate) const ENDLESS: u64 = u64::MAX;

pub(super) struct AimPopulation {
    pub method: Arc<dyn Method>,
    /// The points in a usual generation, and (`rows`) in the largest.
    pub width: usize,
    pub rows: usize,
}

impl AimPopulation {
    /// `None` for a run that looks for one best point.
    pub fn of(settings: &Settings, dim: usize, outputs: Outputs) -> Result<Option<Self>> {
        let (name, least) = match (settings.aim, &settings.algorithm, settings.population) {
            (Aim::Front, Algorithm::Adepbx(adepbx), Some(size)) => {
                let penalises = outputs.constraints.equalities > 0 && settings.relax != Some(false);
                let method = pareto::method(adepbx.clone(), outputs.objectives, penalises);
                return Ok(Some(Self {
                    method,
                    width: size,
                    rows: size,
                }));
            }
            (Aim::Minima(_), ..) => ("the search for every minimum", CmaEs::default_lambda(dim)),
            (Aim::Tracking, ..) => ("tracking", Tracker::least_size(dim)),
            _ => return Ok(None),
        };
        let width = settings.population.unwrap_or(NICHING_WIDTH.max(least));
        if width < least {
            let reason = format!(
                "{name} needs at least {least} points in a generation with {dim} variables; got {width}"
            );
            return Err(Error::setting("population", reason));
        }
        let rows = match settings.aim {
            Aim::Minima(_) => width
                .saturating_mul(2)
                .max(CLUSTERING_POINTS.min(CLUSTERING_NUMBERS / dim))
                .max(settings.start.len()),
            _ => width,
        };
        let method = Arc::new(Niching {
            aim: settings.aim,
            settings: match &settings.algorithm {
                Algorithm::CmaEs(own) => own.clone(),
                _ => CmaEs::default(),
            },
            width,
        });
        Ok(Some(Self {
            method,
            width,
            rows,
        }))
    }
}

/// The search for every minimum, or tracking.
struct Niching {
    aim: Aim,
    settings: CmaEs,
    width: usize,
}

impl Method for Niching {
    fn check(&self, size: usize) -> Result<()> {
        self.settings.check(size)
    }

    fn start(&self, size: usize) -> State {
        let settings = self.settings.clone();
        match self.aim {
            Aim::Minima(within) => Minima::state(settings, within, self.width, size),
            _ => Tracker::state(settings, size),
        }
    }

    fn traits(&self, dim: usize) -> Traits {
        Traits {
            reads_constraints: self.aim != Aim::Tracking,
            ..self.settings.traits(dim)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint::plain(size)
    }
}
