//! One pass over a step's tasks, cut into pieces for the threads. No result depends on the cut.
//! A step is one generation's work for an engine, and a task is one population's part of it.

use std::time::Duration;

use super::generation::{Pass, Piece, advance};
use super::job::{Constants, Job, NewPage};
use super::member::Member;
use super::objective::{Evaluation, Kind};
use super::store::{Chunk, Store};
use super::{source, variation};
use crate::algorithm::common::strategy::Tally;
use crate::engine::{Step, Task, Workload};
use crate::problem::lanes::{LANES, Real};
use crate::support::error::Result;
use crate::support::platform::Instant;
use crate::support::threads;

/// Less work than this is not worth waking a thread for.
const THREAD_WORK: Duration = Duration::from_micros(40);

/// The target duration of a piece, which balances the threads' load with little overhead.
const PIECE_WORK: Duration = Duration::from_micros(15);
const MAX_PIECES_PER_THREAD: usize = 64;

pub(super) struct StepPass<'a, 'f, R> {
    pub evaluation: &'a Evaluation<'f, R>,
    pub constants: &'a Constants<R>,
    pub workload: &'a Workload,
    pub step: &'a Step,
    pub pass: Pass,
}

/// A task with the new generation that it writes.
struct Work<'a, R> {
    job: Job<'a, R>,
    rows: &'a mut [Chunk<R>],
    scalars: &'a mut [R],
    members: &'a mut [Member],
}

struct WorkItem<'a, 'j, R> {
    task: usize,
    job: &'a Job<'j, R>,
    piece: Piece<'a, R>,
    result: Result<Tally>,
    took: Duration,
}

impl<'a, R: Real> StepPass<'a, '_, R> {
    /// Fills `tallies`, and updates `cost`: the CPU seconds per individual.
    pub fn run(
        &self,
        stores: &'a mut [Store<R>],
        cost: &mut f64,
        tallies: &mut Vec<Tally>,
    ) -> Result<()> {
        let sizes = self.step.tasks.iter().map(|task| task.plan.size as usize);
        let individuals: usize = sizes.sum();
        let worth = |work: Duration| (*cost * individuals as f64 / work.as_secs_f64()) as usize;
        let threads = worth(THREAD_WORK).clamp(1, rayon::current_num_threads());
        let pieces = if threads == 1 {
            1
        } else {
            worth(PIECE_WORK).min(threads * MAX_PIECES_PER_THREAD)
        };
        let grain = match self.evaluation.kind {
            Kind::Point(_) | Kind::Multi(_) | Kind::Wgsl(_, Some(_)) => 1,
            Kind::Wgsl(..) => source::GRAIN,
            _ => LANES,
        };
        let length = individuals.div_ceil(pieces).next_multiple_of(grain);

        let mut tasks = self.step.tasks.iter().peekable();
        let works = stores.iter_mut().enumerate().filter_map(|(region, store)| {
            Some(self.prepare(tasks.next_if(|task| task.old.region == region)?, store))
        });
        let mut works: Vec<_> = works.collect();
        let numbered = works.iter_mut().enumerate();
        let mut items = Vec::from_iter(numbered.flat_map(|(task, work)| work.cut(task, length)));
        threads::for_each(&mut items, threads, |item| {
            let started = Instant::now();
            item.result = self.advance(item.job, &mut item.piece);
            item.took = started.elapsed();
        });

        let took: Duration = items.iter().map(|item| item.took).sum();
        *cost = took.as_secs_f64() / individuals as f64;
        tallies.clear();
        tallies.resize(self.step.tasks.len(), Tally::default());
        for item in items {
            tallies[item.task] = tallies[item.task].merge(item.result?);
        }
        works.retain(|work| {
            self.pass != Pass::Propose && work.job.task.variation.is_some_and(variation::has_state)
        });
        threads::for_each(&mut works, threads, |work| {
            let (job, rows, scalars) = (&work.job, &mut *work.rows, &mut *work.scalars);
            variation::write_state(&mut NewPage { job, rows, scalars }, work.members);
        });
        Ok(())
    }

    fn advance(&self, job: &Job<R>, piece: &mut Piece<R>) -> Result<Tally> {
        let Kind::Wgsl(source, table) = &self.evaluation.kind else {
            return advance(job, self.evaluation, self.pass, piece);
        };
        advance(job, self.evaluation, Pass::Propose, piece)?;
        source::score(source, table.as_ref(), job, piece)?;
        advance(job, self.evaluation, Pass::Select, piece)
    }

    fn prepare(&self, task: &'a Task, store: &'a mut Store<R>) -> Work<'a, R> {
        let [first, second] = &mut store.pages;
        let (new, old) = if task.new.page == 0 {
            (first, second)
        } else {
            (second, first)
        };
        let (rows, scalars) = old.parts();
        let region = self.workload.region(task.old.region);
        let job = Job {
            task,
            plan: &task.plan,
            constants: self.constants,
            lookup: &self.step.lookup,
            rows,
            scalars,
            survival: self.workload.survival,
            first_aux: region.first_aux(self.constants.constrained),
        };
        let keeps = self.pass != Pass::Whole
            || matches!(self.evaluation.kind, Kind::Wgsl(..))
            || task.variation.is_some_and(variation::has_state);
        let kept = usize::from(keeps) * task.plan.size as usize;
        store.members.resize(kept, Member::default());
        let (rows, scalars) = new.parts_mut();
        Work {
            job,
            rows,
            scalars,
            members: &mut store.members,
        }
    }
}

impl<'j, R: Real> Work<'j, R> {
    /// Pieces of at most `length` individuals.
    fn cut(&mut self, task: usize, length: usize) -> impl Iterator<Item = WorkItem<'_, 'j, R>> {
        let (job, plan) = (&self.job, self.job.plan);
        let (slot, size) = (plan.first_slot as usize, plan.size as usize);
        let (chunks, width) = (job.constants.chunks, job.constants.scalars_per_score());
        let rows = self.rows[slot * chunks..][..size * chunks].chunks_mut(length * chunks);
        let (scores, aux) = self.scalars.split_at_mut(job.first_aux);
        let each = job.constants.objectives;
        let (objectives, aux) = aux.split_at_mut((slot + size) * each);
        let mut objectives = objectives[slot * each..].chunks_mut(length * each.max(1));
        let count = plan.keeps_constraints as usize * job.constants.constraints.count();
        let mut constraints = aux[..size * count].chunks_mut(length * count.max(1));
        let scalars = scores[slot * width..][..size * width].chunks_mut(length * width);
        let mut members = self.members.chunks_mut(length);
        rows.zip(scalars)
            .enumerate()
            .map(move |(index, (rows, scalars))| WorkItem {
                task,
                job,
                piece: Piece {
                    first: index * length,
                    rows,
                    scalars,
                    objectives: objectives.next().unwrap_or_default(),
                    constraints: constraints.next().unwrap_or_default(),
                    members: members.next().unwrap_or_default(),
                },
                result: Ok(Tally::default()),
                took: Duration::ZERO,
            })
    }
}
