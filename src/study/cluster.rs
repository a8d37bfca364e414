//! Distributing a campaign's cells over MPI ranks. Rank 0 computes cells too, and between
//! generations sends a cell to each idle rank. Only rank 0 reads and writes the folder.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::cell::{Job, Record};
use super::schedule::Workers;
use super::setup::Setup;
use super::stored;
use super::{Campaign, Event, Results};
use crate::cluster::{Cluster, Portable, from_rank, garbled, portable};
use crate::support::error::{Error, Result};
use crate::support::stored::Stored;

/// A cell to compute, with rank 0's serialised settings. `None` tells the rank to stop.
type Request = Option<(Job, Vec<u8>)>;

/// Each request for a cell gets one answer, which is `None` if the rank was stopped first.
type Answer = Portable<Option<Vec<u8>>>;

impl Campaign {
    /// Like [`run_with`](Self::run_with), on every rank of `cluster`, with the same per-run
    /// results. The ranks need devices of the same name.
    ///
    /// Only rank 0 calls `observer`, writes and returns results. The others return `None`.
    pub fn run_on(
        mut self,
        cluster: &Cluster,
        observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Option<Results>> {
        let prepared = self.prepare().and_then(|setup| {
            // A campaign's results belong to one model of device.
            let chosen = &setup.device_info;
            match cluster.local_device(&self.device, chosen, |card| card == chosen) {
                Some(device) => {
                    drop(setup);
                    self.device = device;
                    self.prepare()
                }
                None => Ok(setup),
            }
        });
        let setup = cluster.agree(prepared)?;
        if cluster.rank() > 0 {
            return serve(cluster, setup).map(|()| None);
        }
        let mut ranks = Ranks {
            cluster,
            jobs: vec![None; cluster.size()],
            stopped: false,
        };
        let results = self.execute(setup, &mut ranks, observer);
        let dismissed = ranks.dismiss();
        results.and_then(|results| dismissed.map(|()| results))
    }
}

/// Answers every request until rank 0 dismisses this rank, even one that cannot be read, because
/// rank 0 waits for the answer.
fn serve(cluster: &Cluster, mut setup: Setup) -> Result<()> {
    while let Some(request) = cluster.receive::<Request>(0).transpose() {
        let record =
            request.and_then(|(job, settings)| compute(cluster, &mut setup, job, &settings));
        let answer: Answer =
            portable(record.map(|record| record.as_ref().map(stored::Record::to_bytes)));
        cluster.send(0, &answer)?;
    }
    Ok(())
}

fn compute(
    cluster: &Cluster,
    setup: &mut Setup,
    job: Job,
    mut settings: &[u8],
) -> Result<Option<Record>> {
    let settings = stored::Settings::load(&mut settings).map_err(|reason| garbled(0, reason))?;
    setup.settings.seed = settings.seed;
    let is_unknown = setup.jobs().all(|own| own != job);
    let difference = (setup.settings.difference(&settings))
        .or(is_unknown.then(|| "the functions or algorithms differ".into()));
    if let Some(difference) = difference {
        let reason = format!("must be set up as on rank 0, but {difference}");
        return Err(Error::setting("cluster", reason));
    }
    setup.compute(job, |_| {
        match cluster.should_stop() || cluster.has_message_from(0) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    })
}

struct Ranks<'a> {
    cluster: &'a Cluster,
    /// What each rank is computing.
    jobs: Vec<Option<Job>>,
    /// Whether a rank gave up its cell because it was asked to stop.
    stopped: bool,
}

impl Ranks<'_> {
    /// Dismisses every rank, whatever fails. A busy rank sends its answer before it takes the
    /// dismissal, so the answer is received while the dismissal is under way.
    fn dismiss(self) -> Result<()> {
        let dismiss = |(rank, job): (usize, &Option<Job>)| {
            self.cluster
                .send_during(rank, &Request::None, || match job {
                    Some(_) => self.cluster.receive::<Answer>(rank).map(drop),
                    None => Ok(()),
                })
        };
        let results: Vec<_> = self.jobs.iter().enumerate().skip(1).map(dismiss).collect();
        results.into_iter().collect()
    }
}

impl Workers for Ranks<'_> {
    fn exchange(&mut self, setup: &Setup, queue: &mut VecDeque<Job>) -> Result<Vec<(Job, Record)>> {
        let mut finished = Vec::new();
        for (rank, slot) in self.jobs.iter_mut().enumerate().skip(1) {
            if let Some(job) = slot.take_if(|_| self.cluster.has_message_from(rank)) {
                let Some(record) = from_rank(rank, self.cluster.receive::<Answer>(rank)?)? else {
                    self.stopped = true;
                    continue;
                };
                let record = stored::Record::load(&mut &record[..])
                    .map_err(|reason| garbled(rank, reason))?;
                if let Some(conflict) = setup.conflict(job, &record) {
                    return from_rank(rank, Err((conflict, true)));
                }
                finished.push((job, record));
            }
            if slot.is_none()
                && let Some(job) = queue.pop_front()
            {
                self.cluster.send(
                    rank,
                    &Request::Some((job, stored::Settings::to_bytes(&setup.settings))),
                )?;
                *slot = Some(job);
            }
        }
        Ok(finished)
    }

    fn should_stop(&self) -> bool {
        self.stopped || self.cluster.should_stop()
    }

    fn wait(&self) -> bool {
        Cluster::pause();
        self.jobs.iter().any(Option::is_some)
    }
}
