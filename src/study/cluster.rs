//! Distributing a campaign's cells over MPI ranks. Rank 0 computes cells too, and between
//! generations sends a cell to each idle rank. Only rank 0 reads and writes the folder.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::cell::{Job, Record};
use super::schedule::Workers;
use super::setup::Setup;
use super::stored;
use super::{Campaign, Event, Results};
use crate::cluster::{Cluster, Portable, from_rank, portable};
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
        self.device = cluster.local_device(&self.device, true);
        let mut setup = None;
        cluster.share(self.prepare().map(|made| setup = Some(made)))?;
        let Some(setup) = setup else { return Ok(None) };
        if cluster.rank() > 0 {
            return serve(cluster, setup).map(|()| None);
        }
        let mut ranks = Ranks {
            cluster,
            jobs: vec![None; cluster.size()],
        };
        let results = self.execute(setup, &mut ranks, observer);
        let dismissed = ranks.dismiss();
        results.and_then(|results| dismissed.map(|()| results))
    }
}

fn serve(cluster: &Cluster, mut setup: Setup) -> Result<()> {
    while let Some((job, settings)) = cluster.receive::<Request>(0)? {
        let settings = stored::Settings::load(&mut &settings[..]);
        let settings = from_rank(0, settings.map_err(|reason| (reason, false)))?;
        setup.settings.seed = settings.seed;
        let ended = |_| {
            if cluster.has_message_from(0) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let record = match (
            setup.settings.difference(&settings),
            setup.jobs().any(|own| own == job),
        ) {
            (None, true) => setup.compute(job, ended),
            (difference, _) => {
                let difference = difference.unwrap_or("the functions or algorithms differ".into());
                Err(Error::setting(
                    "cluster",
                    format!("must be set up as on rank 0, but {difference}"),
                ))
            }
        };
        let answer: Answer =
            portable(record.map(|record| record.as_ref().map(stored::Record::to_bytes)));
        cluster.send(0, &answer)?;
    }
    Ok(())
}

struct Ranks<'a> {
    cluster: &'a Cluster,
    /// What each rank is computing.
    jobs: Vec<Option<Job>>,
}

impl Ranks<'_> {
    fn dismiss(self) -> Result<()> {
        for (rank, job) in self.jobs.iter().enumerate().skip(1) {
            self.cluster.send(rank, &Request::None)?;
            if job.is_some() {
                _ = self.cluster.receive::<Answer>(rank)?;
            }
        }
        Ok(())
    }
}

impl Workers for Ranks<'_> {
    fn exchange(&mut self, setup: &Setup, queue: &mut VecDeque<Job>) -> Result<Vec<(Job, Record)>> {
        let mut finished = Vec::new();
        for (rank, slot) in self.jobs.iter_mut().enumerate().skip(1) {
            if let Some(job) = slot.take_if(|_| self.cluster.has_message_from(rank)) {
                let answer = self.cluster.receive::<Answer>(rank)?.and_then(|record| {
                    let record = record.ok_or(("it gave up a cell".into(), false))?;
                    let record =
                        stored::Record::load(&mut &record[..]).map_err(|reason| (reason, false))?;
                    setup
                        .conflict(job, &record)
                        .map_or(Ok(record), |conflict| Err((conflict, true)))
                });
                finished.push((job, from_rank(rank, answer)?));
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

    fn wait(&self) -> bool {
        Cluster::pause();
        self.jobs.iter().any(Option::is_some)
    }
}
