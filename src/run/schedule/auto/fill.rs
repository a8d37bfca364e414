//! Filling each of `auto`'s steps to whole batches, with searches side by side.
//! An arm is one method in `auto`'s portfolio, and a job is a search whose points the host draws.

use super::job::Phase;
use super::turn::{Action, Turn};
use super::{Portfolio, host, host_rows};
use crate::algorithm::{CmaEs, State, TRY_SIZE};
use crate::run::config::Config;
use crate::run::config::arms::{Arm, HOST_WIDTH};
use crate::run::population::Stage;
use crate::run::schedule::Between;

/// Above this batch size the engine must make most of the points, or the host would leave a GPU
/// idle. So a race runs all the time, and λ is at most a sixth of a batch, within
/// `LARGE_LAMBDA`.
pub(super) const LARGE_BATCH: usize = 1024;
const LARGE_LAMBDA: std::ops::RangeInclusive<usize> = 512..=4096;

impl Portfolio {
    /// The batch size of the coming step. A large one waits for the few generations of CMA-ES that
    /// open a run, which solve an easy problem in far fewer evaluations.
    fn batch_size(&self, config: &Config) -> usize {
        let is_opening = self.started == 1
            && matches!(&self.jobs[..], [job] if matches!(job.phase, Phase::Cma(_)));
        match config.lineup.batch_size {
            size if size > LARGE_BATCH && is_opening => 1,
            size => size,
        }
    }

    /// Starts turns until they fill a batch.
    pub(super) fn start_turns(&mut self, run: &mut Between) {
        let (config, batch) = (run.config, self.batch_size(run.config));
        let race = run.island_of(Arm::Race);
        let tries = batch.min(config.lineup.islands[race].size) / TRY_SIZE;
        if batch > LARGE_BATCH && tries > 0 && !run.islands[race].is_awake() {
            self.race.fills = true;
            self.start_epoch(Arm::Race, tries * TRY_SIZE, 0, run);
        }
        let filling = Some(&run.islands[race]).filter(|it| self.race.fills && it.is_awake());
        let filling = filling.map_or(0, |island| island.size);
        loop {
            let chosen = self.jobs.iter().filter(|job| !job.fills);
            let on_host: usize = chosen.map(|job| job.size(config.space.dim())).sum();
            let load = on_host + run.evolving() - filling;
            if load >= batch {
                return;
            }
            let host_is_full = on_host >= HOST_WIDTH.min(host_rows(config));
            // A remainder that is too small for any other turn goes to local searches.
            let fallback = Turn {
                arm: Arm::Multistart,
                action: Action::Job(CmaEs::default_lambda(config.space.dim())),
                expected: 0.0,
                budget: 0.0,
            };
            let turn = self
                .choose(run, host_is_full)
                .or((load == 0).then_some(fallback));
            let Some(turn) = turn.and_then(|turn| fitted(turn, load, run)) else {
                return;
            };
            self.start(turn, run);
        }
    }

    /// Gives the jobs' points to their population. Further local searches fill the last batch.
    pub(super) fn ask_jobs(&mut self, run: &mut Between) {
        let (config, space) = (run.config, &run.config.space);
        let (batch, rows, mut points) = (self.batch_size(config), host_rows(config), Vec::new());
        let room = |end: usize, points: &[f64]| end - points.len() / space.dim();
        for job in self.jobs.iter_mut().filter(|job| !job.fills) {
            job.ask(space, room(rows, &points), &mut points);
        }
        let chosen = points.len() / space.dim();
        let total = chosen + run.evolving();
        let gap = total.max(1).next_multiple_of(batch) - total;
        let end = rows.min(chosen + gap.min(HOST_WIDTH));
        let mut place = 0;
        while room(end, &points) > 0 {
            if place == self.jobs.len() {
                let mut job = self.job(Arm::Multistart, 0.0, run);
                job.fills = true;
                self.jobs.push(job);
            }
            if self.jobs[place].fills {
                self.jobs[place].ask(space, room(end, &points), &mut points);
            }
            place += 1;
        }
        let island = &mut run.islands[host(config)];
        island.stage = match island.stage {
            Stage::Dormant if points.is_empty() => Stage::Dormant,
            Stage::Dormant | Stage::Uninitialised(_) => Stage::Uninitialised(0),
            _ if points.is_empty() => Stage::Resting,
            _ => Stage::Evolving,
        };
        if let State::Given(given) = &mut island.state {
            (given.has_begun, given.points) = (true, points);
        }
    }
}

/// A turn with λ fitted to the batch size, or `None` if it must wait for the `load` points of the
/// other turns to end.
fn fitted(mut turn: Turn, load: usize, run: &Between) -> Option<Turn> {
    let (Action::Job(lambda), Arm::Wide | Arm::Near | Arm::Race) = (turn.action, turn.arm) else {
        return Some(turn);
    };
    let batch = run.config.lineup.batch_size;
    let batches = run.config.limits.remaining(run.spent) as f64 / batch as f64;
    // A run that would not end in half of the remaining batches takes them whole, and alone.
    let is_late = lambda < batch && turn.expected / lambda as f64 > batches / 2.0;
    let size = match batch {
        _ if batch > LARGE_BATCH => {
            lambda.min((batch / 6).clamp(*LARGE_LAMBDA.start(), *LARGE_LAMBDA.end()))
        }
        _ if is_late && load > 0 => return None,
        _ if is_late || lambda >= batch => lambda.next_multiple_of(batch),
        _ => lambda,
    };
    turn.budget *= (size as f64 / lambda as f64).max(1.0);
    turn.action = Action::Job(size);
    Some(turn)
}
