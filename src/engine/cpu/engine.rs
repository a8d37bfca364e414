//! The native engine's state, and how it executes a step.
//! A step is one generation's work for an engine.

use std::task::Poll;

use super::generation::Pass;
use super::job::Constants;
use super::objective::{Evaluation, Kind};
use super::pass::StepPass;
use super::store::{Page, Store};
use crate::algorithm::common::strategy::Tally;
use crate::engine::{Completion, Engine, Readback, SearchSpace, Span, Step, Usage, Wait, Workload};
use crate::problem::lanes::Real;
use crate::support::error::{Error, Result};
use crate::support::platform::Instant;
use crate::table::Table;

pub(super) struct CpuEngine<'a, R> {
    evaluation: Evaluation<'a, R>,
    workload: Workload,
    results: Results<R>,
    /// The trials of the last `ask`.
    points: Vec<f64>,
    /// The CPU seconds per individual in the last pass.
    cost: f64,
    usage: Usage,
}

/// The state that is read back. Unlike the objective's closure, it is `Sync`.
struct Results<R> {
    constants: Constants<R>,
    stores: Vec<Store<R>>,
    tallies: Vec<Tally>,
}

impl<'a, R: Real> CpuEngine<'a, R> {
    pub fn new(evaluation: Evaluation<'a, R>, workload: &Workload, space: &SearchSpace) -> Self {
        let constants = Constants::new(space);
        let store =
            |number| Store::new(workload.region(number), constants.chunks, space.constrained);
        let stores: Vec<_> = (0..workload.region_count()).map(store).collect();
        let bytes = |store: &Store<R>| 2 * store.pages[0].bytes() as u64;
        let memory = stores.iter().map(bytes).sum();
        Self {
            evaluation,
            workload: workload.clone(),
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
            let (_, scalars) = results.page_mut(*span).parts_mut();
            for (scalar, &value) in scalars[span.start..].iter_mut().zip(values) {
                *scalar = R::of(value);
            }
        }
        let moving = Vec::from_iter(step.moves.iter().map(|&(source, _)| results.rows(source)));
        for ((_, destination), row) in step.moves.iter().zip(moving) {
            results.write_rows(*destination, &row);
        }
    }

    fn pass(&mut self, step: &Step, pass: Pass) -> Result<()> {
        if step.tasks.is_empty() {
            return Ok(());
        }
        let (started, results) = (Instant::now(), &mut self.results);
        let step_pass = StepPass {
            evaluation: &self.evaluation,
            constants: &results.constants,
            workload: &self.workload,
            step,
            pass,
        };
        step_pass.run(&mut results.stores, &mut self.cost, &mut results.tallies)?;
        self.usage.device_time += started.elapsed();
        self.usage.dispatches += u64::from(pass != Pass::Propose);
        Ok(())
    }
}

impl<R: Real> Engine for CpuEngine<'_, R> {
    fn start(&mut self, step: &Step) -> Result<()> {
        let closure = match &self.evaluation.kind {
            Kind::Batch(closure) if !step.tasks.is_empty() => closure.clone(),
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

    fn set_space(&mut self, space: &SearchSpace) {
        self.results.constants = Constants::new(space);
    }

    fn set_table(&mut self, table: &Table, space: &SearchSpace) -> Result<()> {
        space.precision.check_table(table)?;
        if let Kind::Wgsl(_, own) = &mut self.evaluation.kind {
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
        let (constants, stores) = (&self.results.constants, &mut self.results.stores);
        let count = constants.constraints.count();
        let mut told = values.chunks(constants.objectives.max(1)).enumerate();
        let mut found = vec![0.0; count];
        for task in &step.tasks {
            let Store { members, pages } = &mut stores[task.old.region];
            let region = self.workload.region(task.old.region);
            let first_aux = region.first_aux(constants.constrained);
            let kept = (task.plan.keeps_constraints * task.plan.size) as usize * count;
            let slot = task.plan.first_slot as usize;
            let (objectives, aux) = pages[task.new.page].parts_mut().1[first_aux..]
                .split_at_mut((slot + task.plan.size as usize) * constants.objectives);
            let aux = &mut aux[..kept];
            let weights = &step.lookup[task.plan.weights as usize..];
            let evaluated = members.iter_mut().filter(|member| member.evaluated);
            for (member, (index, values)) in evaluated.zip(&mut told) {
                let individual = member.individual as usize;
                found.copy_from_slice(&constraints[index * count..][..count]);
                let value = constants.keep_objectives(values, objectives, slot + individual);
                member.score =
                    constants.constrained_score(value, &mut found, weights, aux, individual);
            }
        }
        self.pass(step, Pass::Select)
    }
}

impl<R: Real> Results<R> {
    fn page(&self, span: Span) -> &Page<R> {
        &self.stores[span.place.region].pages[span.place.page]
    }

    fn page_mut(&mut self, span: Span) -> &mut Page<R> {
        &mut self.stores[span.place.region].pages[span.place.page]
    }

    fn write_rows(&mut self, span: Span, values: &[f64]) {
        let (chunks, dim) = (self.constants.chunks, self.constants.dim);
        let rows = &mut self.page_mut(span).parts_mut().0[span.start * chunks..];
        for (row, point) in rows.chunks_mut(chunks).zip(values.chunks(dim)) {
            for (gene, &value) in row.as_flattened_mut().iter_mut().zip(point) {
                *gene = R::of(value);
            }
        }
    }

    fn extend(&self, values: &mut Vec<f64>, span: Span) {
        let (chunks, dim) = (self.constants.chunks, self.constants.dim);
        let (rows, _) = self.page(span).parts();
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
        let stored = &self.page(span).parts().1[span.start..][..span.len];
        scalars.clear();
        scalars.extend(stored.iter().map(|&scalar| scalar.into()));
    }

    fn rows(&self, span: Span) -> Vec<f64> {
        let mut values = Vec::with_capacity(span.len * self.constants.dim);
        self.extend(&mut values, span);
        values
    }
}
