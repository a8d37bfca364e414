//! Computing and saving the cells that a campaign lacks.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::cell::{Job, Record};
use super::folder::Folder;
use super::plan::Plan;
use super::{Cell, Event};
use crate::Result;

/// Other processes that take cells from the queue.
pub(super) trait Helpers {
    /// Collects the cells that they have finished, and gives a job to each that is free.
    fn exchange(&mut self, plan: &Plan, queue: &mut VecDeque<Job>) -> Result<Vec<(Job, Record)>>;

    /// Pauses for a moment, and returns whether any of them is still at work.
    fn wait(&self) -> bool;
}

pub(super) struct Alone;

impl Helpers for Alone {
    fn exchange(&mut self, _: &Plan, _: &mut VecDeque<Job>) -> Result<Vec<(Job, Record)>> {
        Ok(Vec::new())
    }

    fn wait(&self) -> bool {
        false
    }
}

struct Schedule<'a> {
    plan: &'a Plan,
    folder: Option<&'a Folder>,
    helpers: &'a mut dyn Helpers,
    observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    queue: VecDeque<Job>,
    cells: Vec<Cell>,
    remaining: usize,
    /// The effort of this call's cells: those finished, and all.
    done: f64,
    total: f64,
    stopped: bool,
}

/// Every cell, or `None` if the observer broke.
pub(super) fn complete<'a>(
    plan: &'a Plan,
    folder: Option<&'a Folder>,
    cells: Vec<Cell>,
    helpers: &'a mut dyn Helpers,
    observer: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<Option<Vec<Cell>>> {
    let queue = VecDeque::from(plan.pending(&cells));
    let (remaining, saved) = (queue.len(), cells.len());
    let total = queue.iter().map(|&job| plan.effort(job)).sum();
    let stopped = observer(Event::Started {
        seed: plan.settings.seed,
        cells: saved + remaining,
        saved,
    })
    .is_break();
    let mut schedule = Schedule {
        plan,
        folder,
        helpers,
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
            None if schedule.helpers.wait() => schedule.exchange()?,
            None => return Ok(Some(schedule.cells)),
        }
    }
    Ok(None)
}

impl Schedule<'_> {
    fn compute(&mut self, job: Job) -> Result<()> {
        let (plan, mut exchanged) = (self.plan, self.exchange());
        let record = plan.compute(job, |share| {
            let label = plan.entries[job.entry].label();
            let fraction = (self.done + share * plan.effort(job)) / self.total;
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
        let finished = self.helpers.exchange(self.plan, &mut self.queue)?;
        finished
            .into_iter()
            .try_for_each(|(job, record)| self.finish(job, record))
    }

    fn finish(&mut self, job: Job, record: Record) -> Result<()> {
        if let Some(folder) = self.folder {
            folder.save(&record)?;
        }
        let cell = self.plan.cell(job, record);
        self.done += self.plan.effort(job);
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
