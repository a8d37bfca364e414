//! `--mpi`. Ranks other than 0 get `None`, even after an error, which rank 0 reports for them.

use std::ops::ControlFlow;

use adepbx::study::{Campaign, Event, Results};
use adepbx::{Goal, Optimizer, Outcome};

use crate::Failure;

#[cfg(feature = "mpi")]
thread_local! {
    /// The job that this rank has finished working for, kept until [`leave`].
    static FINISHED: std::cell::Cell<Option<adepbx::Cluster>> = const { std::cell::Cell::new(None) };
}

/// Finalises MPI. Everything must be printed first: finalising waits for `mpirun`, which does not
/// answer once it has been signalled itself.
pub fn leave() {
    #[cfg(feature = "mpi")]
    drop(FINISHED.take());
}

/// Joins the job, which Ctrl-C or SIGTERM on any rank then stops. A second signal does not end the
/// process, because a scheduler signals both a rank and `mpirun`, which passes the signal on.
#[cfg(feature = "mpi")]
fn join() -> Result<adepbx::Cluster, Failure> {
    // Without a handler, a signal just ends the process.
    let _ = ctrlc::set_handler(crate::bar::interrupt);
    Ok(adepbx::Cluster::join()?.stop_when(crate::bar::was_interrupted))
}

/// `watch` is called on rank 0 alone.
#[cfg(feature = "mpi")]
pub fn run<'a>(
    optimizer: Optimizer<'a>,
    goal: Goal,
    watch: impl FnOnce(Optimizer<'a>) -> Optimizer<'a>,
) -> Result<Option<Outcome>, Failure> {
    let cluster = join()?;
    if cluster.rank() > 0 {
        return Ok(optimizer.run_on(&cluster, goal).ok().and(None));
    }
    let outcome = watch(optimizer).run_on(&cluster, goal);
    FINISHED.set(Some(cluster));
    let outcome = outcome?;
    let mut stops = outcome.runs().iter().map(|run| run.stop_reason());
    if stops.any(|stop| stop == adepbx::StopReason::Interrupted) {
        crate::bar::interrupt();
    }
    Ok(Some(outcome))
}

#[cfg(feature = "mpi")]
pub fn compare(
    campaign: Campaign,
    observer: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<Option<Option<Results>>, Failure> {
    let cluster = join()?;
    let results = campaign.run_on(&cluster, observer);
    let results = (cluster.rank() == 0).then_some(results);
    FINISHED.set(Some(cluster));
    Ok(results.transpose()?)
}

#[cfg(not(feature = "mpi"))]
pub fn run<'a>(
    _: Optimizer<'a>,
    _: Goal,
    _: impl FnOnce(Optimizer<'a>) -> Optimizer<'a>,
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
