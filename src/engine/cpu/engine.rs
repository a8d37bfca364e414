//! Carries out steps, sharing the individuals among threads.

use std::task::Poll;

use super::generation::Pass;
use super::job::Constants;
use super::objective::{Evaluation, Form};
use super::pass::StepPass;
use super::store::Store;
use crate::algorithm::common::strategy::Tally;
use crate::engine::{Batch, Completion, Engine, Readback, Space, Span, Step, Usage, Wait};
use crate::problem::lanes::Real;
use crate::support::error::{Error, Result};
use crate::support::platform::Instant;
use crate::table::Table;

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
            .map(|store| 2 * store.pages[0].bytes() as u64)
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
        for (span, values) in &step.scalar_writes {
            let scalars = results.stores[span.place.region].pages[span.place.page]
                .parts_mut()
                .1;
            for (scalar, &value) in scalars[span.start..].iter_mut().zip(values) {
                *scalar = R::of(value);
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

    fn pass(&mut self, step: &Step, pass: Pass) -> Result<()> {
        if step.tasks.is_empty() {
            return Ok(());
        }
        let (
            started,
            Results {
                constants,
                stores,
                tallies,
            },
        ) = (Instant::now(), &mut self.results);
        let step_pass = StepPass {
            evaluation: &self.evaluation,
            constants,
            batch: &self.batch,
            step,
            pass,
        };
        step_pass.run(stores, &mut self.cost, tallies)?;
        self.usage.device_time += started.elapsed();
        self.usage.dispatches += u64::from(pass != Pass::Propose);
        Ok(())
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
        let mut values = vec![f64::NAN; points.len() * self.results.constants.objectives.max(1)];
        if !values.is_empty() {
            closure(&self.points, &mut values).map_err(Error::objective)?;
        }
        let mut constraints = Vec::new();
        points.for_each(|point| self.evaluation.closures.evaluate(point, &mut constraints));
        self.tell(step, &values, &constraints)
    }

    fn poll(&mut self, _: Wait) -> Poll<Result<Completion>> {
        Poll::Ready(Ok(Completion::Done))
    }

    fn readback(&self) -> &dyn Readback {
        &self.results
    }

    fn set_space(&mut self, space: &Space) {
        self.results.constants = Constants::new(space);
    }

    fn set_table(&mut self, table: &Table, space: &Space) -> Result<()> {
        space.precision.check_table(table)?;
        if let Form::Wgsl(_, own) = &mut self.evaluation.form {
            *own = Some(table.clone());
        }
        Ok(())
    }

    fn usage(&self) -> Usage {
        self.usage
    }

    fn ask(&mut self, step: &Step) -> Result<()> {
        self.write(step);
        self.pass(step, Pass::Propose)?;
        self.points.clear();
        for task in &step.tasks {
            let members = &self.results.stores[task.old.region].members;
            for member in members.iter().filter(|member| member.evaluated) {
                let slot = (task.plan.first_slot + member.individual) as usize;
                self.results
                    .extend(&mut self.points, task.new.span(slot, 1));
            }
        }
        Ok(())
    }

    fn points(&self) -> &[f64] {
        &self.points
    }

    fn tell(&mut self, step: &Step, values: &[f64], constraints: &[f64]) -> Result<()> {
        let Results {
            constants, stores, ..
        } = &mut self.results;
        let (count, mut told) = (
            constants.constraints.count(),
            values.chunks(constants.objectives.max(1)).enumerate(),
        );
        let mut found = vec![0.0; count];
        for task in &step.tasks {
            let Store { members, pages } = &mut stores[task.old.region];
            let first_note = self
                .batch
                .region(task.old.region)
                .first_note(constants.constrained);
            let kept = (task.plan.keeps_constraints * task.plan.size) as usize * count;
            let slot = task.plan.first_slot as usize;
            let (objectives, notes) = pages[task.new.page].parts_mut().1[first_note..]
                .split_at_mut((slot + task.plan.size as usize) * constants.objectives);
            let notes = &mut notes[..kept];
            let weights = &step.lookup[task.plan.weights as usize..];
            for (member, (index, values)) in members
                .iter_mut()
                .filter(|member| member.evaluated)
                .zip(&mut told)
            {
                found.copy_from_slice(&constraints[index * count..][..count]);
                let value = constants.keep_objectives(
                    values,
                    objectives,
                    slot + member.individual as usize,
                );
                member.score = constants.constrained_score(
                    value,
                    &mut found,
                    weights,
                    notes,
                    member.individual as usize,
                );
            }
        }
        self.pass(step, Pass::Select)
    }
}

impl<R: Real> Results<R> {
    fn write_rows(&mut self, span: Span, values: &[f64]) {
        let (chunks, dim) = (self.constants.chunks, self.constants.dim);
        let rows = self.stores[span.place.region].pages[span.place.page]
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
        let rows = self.stores[span.place.region].pages[span.place.page]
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

    fn scalars(&self, span: Span, scalars: &mut Vec<f64>) {
        let stored = self.stores[span.place.region].pages[span.place.page]
            .parts()
            .1;
        scalars.clear();
        scalars.extend(
            stored[span.start..][..span.len]
                .iter()
                .map(|&scalar| scalar.into()),
        );
    }

    fn rows(&self, span: Span) -> Vec<f64> {
        let mut values = Vec::with_capacity(span.len * self.constants.dim);
        self.extend(&mut values, span);
        values
    }
}
