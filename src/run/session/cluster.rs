//! Runs whose islands are shared among the ranks of a cluster.
//!
//! Each rank has an ordinary session with its part of the islands and of the budget. They meet
//! every few generations to pass best points on and to learn whether to stop.

use std::time::{Duration, Instant};

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Session;
use crate::algorithm::common::stored::Point;
use crate::algorithm::common::stream::{Purpose, Stream, draw_seed};
use crate::cluster::{Cluster, garbled};
use crate::engine::gpu::DeviceInfo;
use crate::engine::{Device, choose};
use crate::problem::{Goal, Precision};
use crate::run::checkpoint::stored;
use crate::run::config::{self, ranks};
use crate::run::state::Run;
use crate::run::{Migration, Optimizer, Outcome, Progress, StopReason};
use crate::support::error::{Error, Result};
use crate::support::stored::Stored;

/// The generations between meetings where there is no migration.
const MEETING_INTERVAL: u64 = 50;

/// What a rank says of one run at a meeting.
#[derive(Serialize, Deserialize)]
struct News {
    /// Its stored point, if it has one.
    best: Option<Vec<u8>>,
    stop: Option<StopReason>,
    finished: bool,
}

impl Optimizer<'_> {
    /// Runs on every rank of `cluster`, each of which must call this with the same settings and
    /// gets the same results.
    ///
    /// The islands are shared among the ranks, and the evaluations in proportion. With one island,
    /// or with [`Auto`](crate::algorithm::Auto), each rank gets a copy. Migration passes best points between
    /// ranks as well as within them. A history and a callback see one rank's part of the work.
    pub fn run_on(mut self, cluster: &Cluster, goal: Goal) -> Result<Outcome> {
        let seeds = cluster.share(Ok(self.settings.seed.unwrap_or_else(draw_seed)))?;
        self.settings.seed = Some(seeds[0]);
        self.settings.goal = goal;
        let migration = self.settings.migration;
        let mut session = None;
        let opened = self.take_part(cluster).and_then(|part| part.session(goal));
        let precisions = cluster.share(opened.map(|opened| session.insert(opened).precision()))?;
        let Some(mut session) =
            session.filter(|_| precisions.iter().all(|&each| each == precisions[0]))
        else {
            return Err(Error::setting(
                "precision",
                "the ranks' devices have different defaults, so set it",
            ));
        };
        let started = Instant::now();
        for meeting in 0.. {
            if cluster.agree(session.meet(cluster, migration, meeting))? {
                break;
            }
        }
        session.merge(cluster, started.elapsed())
    }

    /// Narrows the settings to this rank's islands and budget, and chooses a device for that part.
    fn take_part(mut self, cluster: &Cluster) -> Result<Self> {
        let settings = &mut self.settings;
        settings.ranks = Some(cluster.size());
        settings.resolve(&self.problem)?;
        ranks::narrow(
            settings,
            &self.problem.bounds,
            cluster.rank(),
            cluster.size(),
        )?;
        self.problem.check()?;
        let load = config::demand(settings, self.problem.bounds.dim());
        if let Device::Gpu(gpu) = choose(&self.problem, &self.device, settings.precision, load)? {
            let wants_f64 =
                (settings.precision).map_or(self.problem.prefers_f64, |it| it == Precision::F64);
            let suitable = |card: &DeviceInfo| !wants_f64 || card.f64 == gpu.info().f64;
            let dealt = cluster.local_device(&self.device, gpu.info(), suitable);
            self.device = dealt.unwrap_or(Device::Gpu(gpu));
        }
        Ok(self)
    }
}

impl Session<'_> {
    /// Works until the next meeting and holds it. Returns whether every rank has finished.
    fn meet(
        &mut self,
        cluster: &Cluster,
        migration: Option<(Migration, u64)>,
        meeting: u64,
    ) -> Result<bool> {
        let interval = migration.map_or(MEETING_INTERVAL, |(_, interval)| interval);
        let worked = (0..interval)
            .map(|done| self.step_within((interval - done) as usize))
            .find(|stepped| !matches!(stepped, Ok(true)) || cluster.should_stop());
        let news = worked.transpose().map(|_| {
            let tell = |run: &Run| News {
                best: run.best_known.as_ref().map(Point::to_bytes),
                stop: (cluster.should_stop().then_some(StopReason::Interrupted))
                    .or(run.stage.reason()),
                finished: run.is_finished(),
            };
            self.progress().all().map(tell).collect::<Vec<_>>()
        });
        let all = cluster.gather(news)?;
        let (rank, ranks) = (cluster.rank(), cluster.size());
        let stream = Stream::new(self.config.seed)
            .branch(Purpose::Migrating)
            .child(meeting)
            .child(rank as u64);
        let source = migration
            .filter(|_| ranks > 1)
            .map(|(migration, _)| match migration {
                Migration::Ring => (rank + ranks - 1) % ranks,
                Migration::Random => {
                    (rank + stream.generator().random_range(1..ranks as u64) as usize) % ranks
                }
            });
        for (index, run) in self
            .cohorts
            .iter_mut()
            .flat_map(|cohort| &mut cohort.runs)
            .enumerate()
        {
            use StopReason::{Interrupted, Target, Unbounded};
            let mut stops = all.iter().filter_map(|news| news.get(index)?.stop);
            if stops.clone().any(|stop| stop == Interrupted) {
                run.stage.interrupt();
            }
            run.stage
                .stop(stops.find(|stop| matches!(stop, Target | Unbounded)));
            let immigrant = source.and_then(|source| all[source].get(index)?.best.as_deref());
            let immigrant = immigrant.map(|mut bytes| Point::load(&mut bytes));
            run.scheduler.receive(
                immigrant
                    .transpose()
                    .map_err(|reason| garbled(source.unwrap_or(rank), reason))?,
            );
        }
        Ok(all.iter().flatten().all(|news| news.finished))
    }

    /// Each run as the rank that did best has it, with the evaluations of all.
    fn merge(&self, cluster: &Cluster, elapsed: Duration) -> Result<Outcome> {
        let own: Vec<_> = self.progress().all().map(stored::Run::to_bytes).collect();
        let all = cluster.share(Ok((own, self.cost().dispatches)))?;
        let mut ranks = Vec::new();
        for (rank, (runs, _)) in all.iter().enumerate() {
            let runs = runs.iter().map(|bytes| stored::Run::load(&mut &bytes[..]));
            ranks.push(
                runs.collect::<Result<Vec<_>, _>>()
                    .map_err(|reason| garbled(rank, reason))?,
            );
        }
        let merged = (0..self.config.settings.runs).filter_map(|index| {
            let parts = ranks.iter().filter_map(|runs| runs.get(index));
            let mut best = parts.clone().min_by_key(|run| run.best().key())?.clone();
            // The best part may have finished before the others were interrupted.
            let is_interrupted = |run: &&Run| run.stage.reason() == Some(StopReason::Interrupted);
            if let Some(part) = parts.clone().find(is_interrupted) {
                best.stage = part.stage;
            }
            best.spent.evaluations = parts.clone().map(|run| run.spent.evaluations).sum();
            best.spent.generations = parts.map(|run| run.spent.generations).max()?;
            Some(best)
        });
        let (runs, mut cost) = (merged.collect::<Vec<_>>(), self.cost());
        cost.dispatches = all.iter().map(|(_, dispatches)| dispatches).sum();
        cost.elapsed = elapsed;
        Outcome::new(
            &Progress {
                config: &self.config,
                runs: vec![&runs],
                elapsed,
            },
            self.device.clone(),
            cost,
        )
    }
}
