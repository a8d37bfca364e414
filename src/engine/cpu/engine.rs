//! Carries out steps, sharing the individuals among threads.

use std::task::Poll;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::generation::{Pass, Piece, advance};
use super::job::{Constants, Job, Member, Successor};
use super::objective::{Evaluation, Form};
use super::store::Store;
use super::variation;
use crate::algorithm::strategy::Tally;
use crate::engine::{
    Batch, Engine, HostExchange, Landing, Readback, Space, Span, Step, Task, Usage, Wait,
};
use crate::error::{Error, Result};
use crate::problem::lanes::{LANES, Real};

/// Waking other threads costs more than this much work.
const WORTH_SHARING: Duration = Duration::from_micros(60);

pub(super) struct CpuEngine<'a, R> {
    evaluation: Evaluation<'a, R>,
    batch: Batch,
    results: Results<R>,
    /// The trials that were last asked about.
    points: Vec<f64>,
    /// One thread's seconds for each individual in the last pass.
    cost: f64,
    usage: Usage,
}

/// The part that is read back, which unlike a closure can be shared between threads.
struct Results<R> {
    constants: Constants<R>,
    stores: Vec<Store<R>>,
    tallies: Vec<Tally>,
}

impl<'a, R: Real> CpuEngine<'a, R> {
    pub fn new(evaluation: Evaluation<'a, R>, batch: &Batch, space: &Space) -> Self {
        let constants = Constants::new(space);
        let store = |number| Store::new(batch.region(number), constants.chunks, space.constrained);
        let stores: Vec<_> = (0..batch.region_count()).map(store).collect();
        let memory = stores
            .iter()
            .map(|store| 2 * store.halves[0].bytes() as u64)
            .sum();
        Self {
            evaluation,
            batch: batch.clone(),
            results: Results {
                constants,
                stores,
                tallies: Vec::new(),
            },
            points: Vec::new(),
            cost: f64::INFINITY,
            usage: Usage {
                memory,
                ..Usage::default()
            },
        }
    }

    fn write(&mut self, step: &Step) {
        let results = &mut self.results;
        for (span, values) in &step.row_writes {
            results.write_rows(*span, values);
        }
        for (span, values) in &step.cell_writes {
            let cells = results.stores[span.place.region].halves[span.place.half]
                .parts_mut()
                .1;
            for (cell, &value) in cells[span.start..].iter_mut().zip(values) {
                *cell = R::of(value);
            }
        }
        let moving: Vec<_> = step
            .moves
            .iter()
            .map(|&(source, _)| results.rows(source))
            .collect();
        for ((_, destination), row) in step.moves.iter().zip(moving) {
            results.write_rows(*destination, &row);
        }
    }

    /// One pass over every task. Nothing that it computes depends on how it is shared out.
    fn pass(&mut self, step: &Step, pass: Pass) -> Result<()> {
        let individuals: usize = step.tasks.iter().map(|task| task.plan.size as usize).sum();
        if individuals == 0 {
            return Ok(());
        }
        let started = Instant::now();
        let worth_sharing = self.cost * individuals as f64 > WORTH_SHARING.as_secs_f64();
        let threads = if worth_sharing {
            rayon::current_num_threads()
        } else {
            1
        };
        let grain = if matches!(self.evaluation.form, Form::Point(_)) {
            1
        } else {
            LANES
        };
        let shared = Shared {
            evaluation: &self.evaluation,
            constants: &self.results.constants,
            batch: &self.batch,
            table: &step.table,
            pass,
            piece: match threads {
                1 => usize::MAX,
                _ => individuals
                    .div_ceil(8 * threads)
                    .min(4096)
                    .next_multiple_of(grain),
            },
        };
        let mut tasks = step.tasks.iter().peekable();
        let work = self
            .results
            .stores
            .iter_mut()
            .enumerate()
            .filter_map(|(region, store)| {
                Some((tasks.next_if(|task| task.old.region == region)?, store))
            });
        let run = |(task, store)| shared.run(task, store);
        self.results.tallies = match threads {
            1 => work.map(run).collect::<Result<_>>()?,
            _ => work
                .collect::<Vec<_>>()
                .into_par_iter()
                .map(run)
                .collect::<Result<_>>()?,
        };
        let elapsed = started.elapsed();
        self.cost = elapsed.as_secs_f64() * threads.min(2) as f64 / individuals as f64;
        self.usage.device_time += elapsed;
        self.usage.dispatches += u64::from(pass != Pass::Propose);
        Ok(())
    }
}

/// What all the tasks of a pass have in common.
struct Shared<'a, 'f, R> {
    evaluation: &'a Evaluation<'f, R>,
    constants: &'a Constants<R>,
    batch: &'a Batch,
    table: &'a [u32],
    pass: Pass,
    /// The individuals that a thread takes at a time.
    piece: usize,
}

impl<R: Real> Shared<'_, '_, R> {
    fn run(&self, task: &Task, store: &mut Store<R>) -> Result<Tally> {
        let (constants, size) = (self.constants, task.plan.size as usize);
        let [first, second] = &mut store.halves;
        let (new, old) = if task.destination().half == 0 {
            (first, second)
        } else {
            (second, first)
        };
        let (rows, cells) = old.parts();
        let job = Job {
            task,
            plan: &task.plan,
            constants,
            table: self.table,
            rows,
            cells,
            first_note: self
                .batch
                .region(task.old.region)
                .first_note(constants.constrained),
        };
        let carrying = task
            .variation
            .filter(|&variation| variation::carries(variation));
        let kept = if carrying.is_some() || self.pass != Pass::Whole {
            size
        } else {
            0
        };
        store.members.resize(kept, Member::default());

        let (rows, cells) = new.parts_mut();
        let (slot, chunks, width) = (
            task.plan.first_slot as usize,
            constants.chunks,
            constants.cells_per_score(),
        );
        let whole = Piece {
            first: 0,
            rows: &mut rows[slot * chunks..][..size * chunks],
            cells: &mut cells[slot * width..][..size * width],
            members: &mut store.members,
        };
        let tally = self.share(&job, whole)?;
        if let Some(variation) = carrying.filter(|_| self.pass != Pass::Propose) {
            let mut successor = Successor {
                job: &job,
                rows,
                cells,
            };
            variation::carry(variation, &mut successor, &store.members);
        }
        Ok(tally)
    }

    /// Halves the piece until it is small enough for one thread.
    fn share(&self, job: &Job<R>, piece: Piece<R>) -> Result<Tally> {
        let size = piece.rows.len() / self.constants.chunks;
        if size <= self.piece {
            return advance(job, self.evaluation, self.pass, piece);
        }
        let half = (size / 2).next_multiple_of(self.piece);
        let rows = piece.rows.split_at_mut(half * self.constants.chunks);
        let cells = piece
            .cells
            .split_at_mut(half * self.constants.cells_per_score());
        let members = piece.members.split_at_mut(half.min(piece.members.len()));
        let front = Piece {
            first: piece.first,
            rows: rows.0,
            cells: cells.0,
            members: members.0,
        };
        let back = Piece {
            first: piece.first + half,
            rows: rows.1,
            cells: cells.1,
            members: members.1,
        };
        let (front, back) = rayon::join(|| self.share(job, front), || self.share(job, back));
        Ok(front?.merge(back?))
    }
}

impl<R: Real> Engine for CpuEngine<'_, R> {
    fn start(&mut self, step: &Step) -> Result<()> {
        let closure = match &self.evaluation.form {
            Form::Batch(closure) if !step.tasks.is_empty() => closure.clone(),
            _ => {
                self.write(step);
                return self.pass(step, Pass::Whole);
            }
        };
        self.ask(step)?;
        let points = self.points.chunks(self.results.constants.dim);
        let mut values = vec![f64::NAN; points.len()];
        if !values.is_empty() {
            closure(&self.points, &mut values).map_err(Error::Objective)?;
        }
        let violations = self
            .evaluation
            .violation
            .as_ref()
            .map(|closure| points.map(&**closure).collect::<Vec<_>>());
        self.tell(step, &values, &violations.unwrap_or_default())
    }

    fn poll(&mut self, _: &Step, _: Wait) -> Poll<Result<Landing>> {
        Poll::Ready(Ok(Landing::Done))
    }

    fn readback(&self) -> &dyn Readback {
        &self.results
    }

    fn set_space(&mut self, space: &Space) {
        self.results.constants = Constants::new(space);
    }

    fn usage(&self) -> Usage {
        self.usage
    }

    fn as_host(&mut self) -> Option<&mut dyn HostExchange> {
        Some(self)
    }
}

impl<R: Real> HostExchange for CpuEngine<'_, R> {
    fn ask(&mut self, step: &Step) -> Result<()> {
        self.write(step);
        self.pass(step, Pass::Propose)?;
        self.points.clear();
        for task in &step.tasks {
            let members = &self.results.stores[task.old.region].members;
            for member in members.iter().filter(|member| member.evaluated) {
                let slot = (task.plan.first_slot + member.individual) as usize;
                self.results
                    .extend(&mut self.points, task.destination().span(slot, 1));
            }
        }
        Ok(())
    }

    fn points(&self) -> &[f64] {
        &self.points
    }

    fn tell(&mut self, step: &Step, values: &[f64], violations: &[f64]) -> Result<()> {
        let violations = violations.iter().chain(std::iter::repeat(&0.0));
        let mut told = values.iter().zip(violations);
        for task in &step.tasks {
            let members = self.results.stores[task.old.region].members.iter_mut();
            for (member, (&value, &violation)) in
                members.filter(|member| member.evaluated).zip(&mut told)
            {
                member.score = self.results.constants.score(value, violation);
            }
        }
        self.pass(step, Pass::Select)
    }
}

impl<R: Real> Results<R> {
    fn write_rows(&mut self, span: Span, values: &[f64]) {
        let (chunks, dim) = (self.constants.chunks, self.constants.dim);
        let rows = self.stores[span.place.region].halves[span.place.half]
            .parts_mut()
            .0;
        for (row, point) in rows[span.start * chunks..]
            .chunks_mut(chunks)
            .zip(values.chunks(dim))
        {
            for (gene, &value) in row.as_flattened_mut().iter_mut().zip(point) {
                *gene = R::of(value);
            }
        }
    }

    fn extend(&self, values: &mut Vec<f64>, span: Span) {
        let (chunks, dim) = (self.constants.chunks, self.constants.dim);
        let rows = self.stores[span.place.region].halves[span.place.half]
            .parts()
            .0;
        for row in rows[span.start * chunks..].chunks(chunks).take(span.len) {
            values.extend(row.as_flattened()[..dim].iter().map(|&gene| gene.into()));
        }
    }
}

impl<R: Real> Readback for Results<R> {
    fn tally(&self, task: usize) -> Tally {
        self.tallies[task]
    }

    fn cells(&self, span: Span, cells: &mut Vec<f64>) {
        let stored = self.stores[span.place.region].halves[span.place.half]
            .parts()
            .1;
        cells.clear();
        cells.extend(
            stored[span.start..][..span.len]
                .iter()
                .map(|&cell| cell.into()),
        );
    }

    fn rows(&self, span: Span) -> Vec<f64> {
        let mut values = Vec::with_capacity(span.len * self.constants.dim);
        self.extend(&mut values, span);
        values
    }
}
