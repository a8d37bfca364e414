//! `--mpi`. Ranks other than 0 get `None`, even after an error, which rank 0 reports for them.

use std::ops::ControlFlow;

use adepbx::study::{Campaign, Event, Results};
use adepbx::{Goal, Optimizer, Outcome};

use crate::Failure;

/// `watch` adds the progress bar.
#[cfg(feature = "mpi")]
pub fn run<'a>(
    optimizer: Optimizer<'a>,
    goal: Goal,
    watch: fn(Optimizer<'a>) -> Optimizer<'a>,
) -> Result<Option<Outcome>, Failure> {
    let cluster = adepbx::Cluster::join()?;
    match cluster.rank() {
        0 => Ok(Some(watch(optimizer).run_on(&cluster, goal)?)),
        _ => Ok(optimizer.run_on(&cluster, goal).ok().and(None)),
    }
}

#[cfg(feature = "mpi")]
pub fn compare(
    campaign: Campaign,
    observer: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<Option<Option<Results>>, Failure> {
    let cluster = adepbx::Cluster::join()?;
    let results = campaign.run_on(&cluster, observer);
    Ok((cluster.rank() == 0).then_some(results).transpose()?)
}

#[cfg(not(feature = "mpi"))]
pub fn run<'a>(
    _: Optimizer<'a>,
    _: Goal,
    _: fn(Optimizer<'a>) -> Optimizer<'a>,
) -> Result<Option<Outcome>, Failure> {
    Err(absent())
}

#[cfg(not(feature = "mpi"))]
pub fn compare(
    _: Campaign,
    _: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<Option<Option<Results>>, Failure> {
    Err(absent())
}

#[cfg(not(feature = "mpi"))]
fn absent() -> Failure {
    Failure::Usage("--mpi needs a build with `--features mpi`".into())
}
