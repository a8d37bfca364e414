//! Evaluating a block of trials with whatever form the objective has.

use std::sync::Arc;

use wide::f32x4;

use super::job::Job;
use super::member::Member;
use super::random::DRAW_NOISE;
use super::store::Chunk;
use crate::problem::constraints::ConstraintClosures;
use crate::problem::function::{Function, NativeFunction};
use crate::problem::lanes::{LANES, Lanes, Real, each_lane};
use crate::problem::objectives::{OBJECTIVES, ObjectivesClosure};
use crate::problem::{BatchClosure, Objective, PointClosure, Precision, Problem};
use crate::support::error::{Error, Result};
use crate::table::Table;
use crate::wgsl::native::NativeSource;

pub(super) enum Form<'a, R> {
    Function {
        native: Box<dyn NativeFunction<R>>,
        noisy: bool,
    },
    Point(Arc<PointClosure<'a>>),
    Several(Arc<ObjectivesClosure<'a>>),
    /// It sees all of a thread's trials at once.
    Wgsl(Arc<NativeSource>, Option<Table>),
    /// These two see all of a step's trials at once, between its two passes.
    Batch(Arc<BatchClosure<'a>>),
    AskTell,
}

pub(super) struct Evaluation<'a, R> {
    pub form: Form<'a, R>,
    pub closures: ConstraintClosures<'a>,
}

/// One thread's working space.
#[derive(Default)]
pub(super) struct Scratch<R> {
    columns: Vec<Lanes<R>>,
    spare: Vec<Lanes<R>>,
    point: Vec<f64>,
    constraints: Vec<f64>,
}

impl<'a, R: Real> Evaluation<'a, R> {
    pub fn new(
        problem: &Problem<'a>,
        source: Option<Arc<NativeSource>>,
        native: impl FnOnce(&dyn Function) -> Box<dyn NativeFunction<R>>,
    ) -> Self {
        let form = match &problem.objective {
            Objective::Function(function) => Form::Function {
                native: native(function.as_ref()),
                noisy: function.without_noise().is_some(),
            },
            Objective::Point(closure) => Form::Point(closure.clone()),
            Objective::Several(closure) => Form::Several(closure.clone()),
            Objective::Batch(closure) => Form::Batch(closure.clone()),
            _ => source.map_or(Form::AskTell, |source| {
                Form::Wgsl(source, problem.table.clone())
            }),
        };
        let closures = problem.closures.clone();
        Self { form, closures }
    }

    /// Scores the evaluated ones among at most [`LANES`] members, whose trials are `rows`. Their
    /// objectives and their constraints go to the two `notes`, unless those are empty.
    #[inline(always)]
    pub fn score(
        &self,
        job: &Job<R>,
        rows: &[Chunk<R>],
        members: &mut [Member],
        notes: [&mut [R]; 2],
        scratch: &mut Scratch<R>,
    ) -> Result<()> {
        let constants = job.constants;
        let mut values = Lanes::<R>::default();
        if let Form::Function { native, noisy } = &self.form {
            let mut noise = Lanes::<R>::default();
            for (lane, member) in members.iter().enumerate().filter(|_| *noisy) {
                noise.0[lane] = member.draws.normal(DRAW_NOISE).abs().into();
            }
            transpose(rows, constants.chunks, &mut scratch.columns);
            values = native.evaluate(&scratch.columns[..constants.dim], noise, &mut scratch.spare);
        }
        if !constants.constrained && !matches!(self.form, Form::Point(_) | Form::Several(_)) {
            for (member, value) in members
                .iter_mut()
                .zip(values.0)
                .filter(|(member, _)| member.evaluated)
            {
                member.score = constants.score(value.into(), 0.0);
            }
            return Ok(());
        }
        self.call_closures(job, rows, members, values, notes, scratch)
    }

    /// `values` are those of a built-in function, if that is the objective.
    #[inline(never)]
    fn call_closures(
        &self,
        job: &Job<R>,
        rows: &[Chunk<R>],
        members: &mut [Member],
        values: Lanes<R>,
        [objectives, notes]: [&mut [R]; 2],
        scratch: &mut Scratch<R>,
    ) -> Result<()> {
        let constants = job.constants;
        for (lane, member) in members
            .iter_mut()
            .enumerate()
            .filter(|(_, member)| member.evaluated)
        {
            let genes = &rows[lane * constants.chunks..].as_flattened()[..constants.dim];
            scratch.point.clear();
            scratch.point.extend(genes.iter().map(|&gene| gene.into()));
            let value = match &self.form {
                Form::Point(closure) => closure(&scratch.point).map_err(Error::objective)?,
                Form::Several(closure) => {
                    let found = &mut [f64::NAN; *OBJECTIVES.end()][..constants.objectives];
                    closure(&scratch.point, found);
                    constants.keep_objectives(found, objectives, lane)
                }
                _ => values.0[lane].into(),
            };
            if !constants.constrained {
                member.score = constants.score(value, 0.0);
                continue;
            }
            let (found, weights) = (
                &mut scratch.constraints,
                &job.lookup[job.plan.weights as usize..],
            );
            found.clear();
            self.closures.evaluate(&scratch.point, found);
            member.score = constants.constrained_score(value, found, weights, notes, lane);
        }
        Ok(())
    }
}

/// Turns up to [`LANES`] rows into one `Lanes` for each gene. Spare lanes repeat the last row.
#[inline(always)]
fn transpose<R: Real>(rows: &[Chunk<R>], chunks: usize, columns: &mut Vec<Lanes<R>>) {
    columns.resize(chunks * LANES, Lanes::default());
    let last = rows.len() - chunks;
    let mut sources = [&rows[..chunks]; LANES];
    for (lane, source) in sources.iter_mut().enumerate() {
        *source = &rows[last.min(lane * chunks)..][..chunks];
    }
    for (chunk, square) in columns.as_chunks_mut::<LANES>().0[..chunks]
        .iter_mut()
        .enumerate()
    {
        if R::PRECISION == Precision::F32 {
            transpose_f32(
                each_lane!(lane => bytemuck::cast(sources[lane][chunk])),
                square,
            );
            continue;
        }
        let block = each_lane!(lane => sources[lane][chunk]);
        *square = each_lane!(gene => Lanes(each_lane!(lane => block[lane][gene])));
    }
}

/// Four squares of four, with shuffles that the compiler does not find by itself.
#[inline(always)]
fn transpose_f32<R: Real>(rows: [[f32x4; 2]; LANES], columns: &mut [Lanes<R>; LANES]) {
    let [a, b, c, d, e, f, g, h] = rows;
    let [upper, lower] = [
        [
            f32x4::transpose([a[0], b[0], c[0], d[0]]),
            f32x4::transpose([a[1], b[1], c[1], d[1]]),
        ],
        [
            f32x4::transpose([e[0], f[0], g[0], h[0]]),
            f32x4::transpose([e[1], f[1], g[1], h[1]]),
        ],
    ];
    *columns = each_lane!(gene => Lanes(bytemuck::cast([upper[gene / 4][gene % 4], lower[gene / 4][gene % 4]])));
}
