//! Evaluates a block of trials with any kind of objective.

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

pub(super) enum Kind<'a, R> {
    Function {
        native: Box<dyn NativeFunction<R>>,
        noisy: bool,
    },
    Point(Arc<PointClosure<'a>>),
    Multi(Arc<ObjectivesClosure<'a>>),
    /// Evaluates all of a thread's trials at once.
    Wgsl(Arc<NativeSource>, Option<Table>),
    /// `Batch` and `AskTell` evaluate all of a generation's trials at once, between its two passes.
    Batch(Arc<BatchClosure<'a>>),
    AskTell,
}

pub(super) struct Evaluation<'a, R> {
    pub kind: Kind<'a, R>,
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
        let kind = match &problem.objective {
            Objective::Function(function) => Kind::Function {
                native: native(function.as_ref()),
                noisy: function.without_noise().is_some(),
            },
            Objective::Point(closure) => Kind::Point(closure.clone()),
            Objective::Multi(closure) => Kind::Multi(closure.clone()),
            Objective::Batch(closure) => Kind::Batch(closure.clone()),
            _ => source.map_or(Kind::AskTell, |source| {
                Kind::Wgsl(source, problem.table.clone())
            }),
        };
        let closures = problem.closures.clone();
        Self { kind, closures }
    }

    /// Evaluates up to [`LANES`] trial vectors, `rows`, for the `members` marked `evaluated`. The
    /// objective and constraint values go to the two slices of `aux`, unless those are empty.
    #[inline(always)]
    pub fn score(
        &self,
        job: &Job<R>,
        rows: &[Chunk<R>],
        members: &mut [Member],
        aux: [&mut [R]; 2],
        scratch: &mut Scratch<R>,
    ) -> Result<()> {
        let constants = job.constants;
        let mut values = Lanes::<R>::default();
        if let Kind::Function { native, noisy } = &self.kind {
            let mut noise = Lanes::<R>::default();
            for (lane, member) in members.iter().enumerate().filter(|_| *noisy) {
                noise.0[lane] = member.draws.normal(DRAW_NOISE).abs().into();
            }
            transpose(rows, constants.chunks, &mut scratch.columns);
            values = native.evaluate(&scratch.columns[..constants.dim], noise, &mut scratch.spare);
        }
        if !constants.constrained && !matches!(self.kind, Kind::Point(_) | Kind::Multi(_)) {
            let scored = members.iter_mut().zip(values.0);
            for (member, value) in scored.filter(|(member, _)| member.evaluated) {
                member.score = constants.score(value.into(), 0.0);
            }
            return Ok(());
        }
        self.call_closures(job, rows, members, values, aux, scratch)
    }

    /// `values` are those of a built-in function, if that is the objective.
    #[inline(never)]
    fn call_closures(
        &self,
        job: &Job<R>,
        rows: &[Chunk<R>],
        members: &mut [Member],
        values: Lanes<R>,
        [objectives, aux]: [&mut [R]; 2],
        scratch: &mut Scratch<R>,
    ) -> Result<()> {
        let constants = job.constants;
        let lanes = members.iter_mut().enumerate();
        for (lane, member) in lanes.filter(|(_, member)| member.evaluated) {
            let genes = &rows[lane * constants.chunks..].as_flattened()[..constants.dim];
            scratch.point.clear();
            scratch.point.extend(genes.iter().map(|&gene| gene.into()));
            let value = match &self.kind {
                Kind::Point(closure) => closure(&scratch.point).map_err(Error::objective)?,
                Kind::Multi(closure) => {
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
            let found = &mut scratch.constraints;
            let weights = &job.lookup[job.plan.weights as usize..];
            found.clear();
            self.closures.evaluate(&scratch.point, found);
            member.score = constants.constrained_score(value, found, weights, aux, lane);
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
    let squares = &mut columns.as_chunks_mut::<LANES>().0[..chunks];
    for (chunk, square) in squares.iter_mut().enumerate() {
        if R::PRECISION == Precision::F32 {
            let block = each_lane!(lane => bytemuck::cast(sources[lane][chunk]));
            transpose_f32(block, square);
            continue;
        }
        let block = each_lane!(lane => sources[lane][chunk]);
        *square = each_lane!(gene => Lanes(each_lane!(lane => block[lane][gene])));
    }
}

/// An 8×8 transpose as four 4×4 ones, with shuffles that the compiler does not find by itself.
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
