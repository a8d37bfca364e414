//! Refusing the options that mean nothing to some kind of run.

use super::schedule::aim::Aim;
use super::settings::Settings;
use crate::support::error::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Choice {
    Target,
    TargetError,
    Stagnation,
    Collapse,
    Polish,
    Noisy,
    Burst,
    Islands,
    Migration,
    Cluster,
    Minima,
    Track,
}

impl Settings {
    /// Fails with `reason` on the first of these that the user has made.
    pub(super) fn refuse(&self, choices: &[Choice], reason: &str) -> Result<()> {
        let mut all = choices.iter().map(|&choice| self.lookup(choice));
        match all.find(|&(_, is_made)| is_made) {
            Some((name, _)) => Err(Error::setting(name, reason)),
            None => Ok(()),
        }
    }

    fn lookup(&self, choice: Choice) -> (&'static str, bool) {
        match choice {
            Choice::Target => ("target", self.target.is_some()),
            Choice::TargetError => ("target error", self.target_error.is_some()),
            Choice::Stagnation => ("stagnation", self.stagnation.is_some()),
            Choice::Collapse => ("collapse", self.collapse.is_some()),
            Choice::Polish => ("polish", self.polish),
            Choice::Noisy => ("noisy", self.noisy),
            Choice::Burst => ("burst", self.burst > Some(1)),
            Choice::Islands => ("islands", self.island_count > 1 || !self.islands.is_empty()),
            Choice::Migration => ("migration", self.migration.is_some()),
            Choice::Cluster => ("cluster", self.rank.is_some()),
            Choice::Minima => ("minima", matches!(self.aim, Aim::Minima(_))),
            Choice::Track => ("track", self.aim == Aim::Tracking),
        }
    }
}
