//! Running a campaign: computing and saving each cell (algorithm × function) that is missing.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::cell::{Job, Record};
use super::folder::{Folder, stored_settings};
use super::setup::Setup;
use super::{Campaign, Cell, Event, Results};
use crate::Result;

impl Campaign {
    /// Blocks until every cell is finished.
    pub fn run(self) -> Result<Results> {
        let results = self.run_with(|_| ControlFlow::Continue(()))?;
        Ok(results.expect("only the observer can stop a campaign"))
    }

    /// Like [`run`](Self::run), but passes each [`Event`] to `observer`. If that returns `Break`,
    /// the current cell is discarded, no report is written, and the result is `None`.
    pub fn run_with(
        self,
        observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Option<Results>> {
        self.execute(self.prepare()?, &mut NoWorkers, observer)
    }

    pub(super) fn prepare(&self) -> Result<Setup> {
        let stored = (self.folder.as_deref()).and_then(|path| stored_settings(path).ok()?);
        Setup::new(self, stored.map(|settings| settings.device))
    }

    pub(super) fn execute(
        &self,
        mut setup: Setup,
        workers: &mut dyn Workers,
        mut observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Option<Results>> {
        let folder = (self.folder.as_deref())
            .map(|path| Folder::open(path, &mut setup.settings, self.seed.is_none()))
            .transpose()?;
        let saved = (folder.as_ref()).map_or(Ok(Vec::new()), |folder| folder.load(&setup))?;
        let Some(cells) = complete(&setup, folder.as_ref(), saved, workers, &mut observer)? else {
            return Ok(None);
        };
        let results = Results::new(setup, cells);
        if let Some(folder) = &folder {
            folder.write_reports(&results)?;
        }
        Ok(Some(results))
    }
}

/// Other processes that take cells from the queue.
pub(super) trait Workers {
    /// Collects the workers' finished cells, and gives a job to each idle worker.
    fn exchange(&mut self, setup: &Setup, queue: &mut VecDeque<Job>) -> Result<Vec<(Job, Record)>>;

    /// Sleeps briefly, and returns whether any worker is still busy.
    fn wait(&self) -> bool;

    /// Whether any of the processes has been asked to stop.
    fn should_stop(&self) -> bool {
        false
    }
}

struct NoWorkers;

impl Workers for NoWorkers {
    fn exchange(&mut self, _: &Setup, _: &mut VecDeque<Job>) -> Result<Vec<(Job, Record)>> {
        Ok(Vec::new())
    }

    fn wait(&self) -> bool {
        false
    }
}

struct Schedule<'a> {
    setup: &'a Setup,
    folder: Option<&'a Folder>,
    workers: &'a mut dyn Workers,
    observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    queue: VecDeque<Job>,
    cells: Vec<Cell>,
    remaining: usize,
    /// The cost of the cells that this call has finished, and (`total`) of all it must compute.
    done: f64,
    total: f64,
    stopped: bool,
}

/// Computes the missing cells and returns them all, or `None` if the observer returned `Break`.
fn complete<'a>(
    setup: &'a Setup,
    folder: Option<&'a Folder>,
    cells: Vec<Cell>,
    workers: &'a mut dyn Workers,
    observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<Option<Vec<Cell>>> {
    let queue = VecDeque::from(setup.pending(&cells));
    let (remaining, saved) = (queue.len(), cells.len());
    let total = queue.iter().map(|&job| setup.cost(job)).sum();
    let stopped = observer(Event::Started {
        seed: setup.settings.seed,
        cells: saved + remaining,
        saved,
    })
    .is_break();
    let mut schedule = Schedule {
        setup,
        folder,
        workers,
        observer,
        queue,
        cells,
        remaining,
        done: 0.0,
        total,
        stopped,
    };
    while !schedule.stopped {
        match schedule.queue.pop_front() {
            Some(job) => schedule.compute(job)?,
            None if schedule.workers.wait() => schedule.exchange()?,
            None => return Ok(Some(schedule.cells)),
        }
    }
    Ok(None)
}

impl Schedule<'_> {
    fn compute(&mut self, job: Job) -> Result<()> {
        let (setup, mut exchanged) = (self.setup, self.exchange());
        let record = setup.compute(job, |share| {
            let label = setup.entries[job.entry].label();
            let fraction = (self.done + share * setup.cost(job)) / self.total;
            self.tell(Event::Advanced {
                function: job.function,
                label,
                fraction,
            });
            if exchanged.is_ok() {
                exchanged = self.exchange();
            }
            match self.stopped || exchanged.is_err() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })?;
        record
            .map_or(Ok(()), |record| self.finish(job, record))
            .and(exchanged)
    }

    fn exchange(&mut self) -> Result<()> {
        let finished = self.workers.exchange(self.setup, &mut self.queue)?;
        self.stopped |= self.workers.should_stop();
        finished
            .into_iter()
            .try_for_each(|(job, record)| self.finish(job, record))
    }

    fn finish(&mut self, job: Job, record: Record) -> Result<()> {
        if let Some(folder) = self.folder {
            folder.save(&record)?;
        }
        let cell = self.setup.cell(job, record);
        self.done += self.setup.cost(job);
        self.remaining -= 1;
        self.tell(Event::Finished {
            cell: &cell,
            remaining: self.remaining,
            fraction: self.done / self.total,
        });
        self.cells.push(cell);
        Ok(())
    }

    fn tell(&mut self, event: Event) {
        self.stopped |= (self.observer)(event).is_break();
    }
}
