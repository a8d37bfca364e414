//! One generation of consecutive individuals. Twin: `shaders/generation.wgsl`.
//! A member is one individual's working state in a generation.

use multiversion::multiversion;

use super::job::Job;
use super::member::Member;
use super::objective::{Evaluation, Scratch};
use super::random::Draws;
use super::store::{Chunk, prefetch};

use super::{trial, variation};
use crate::algorithm::common::strategy::Tally;
use crate::problem::lanes::{LANES, Real};
use crate::support::error::Result;

/// A population larger than this does not fit the L2 cache, so a mutation's rows are prefetched.
const CACHED_BYTES: usize = 1 << 18;

/// The parts of a generation that one pass carries out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Whole,
    Propose,
    /// Selection only: the trials' scores have been filled in.
    Select,
}

/// One thread's share of the new generation.
pub(super) struct Piece<'a, R> {
    pub first: usize,
    pub rows: &'a mut [Chunk<R>],
    pub scalars: &'a mut [R],
    /// Empty unless the problem is multi-objective.
    pub objectives: &'a mut [R],
    /// Empty unless the plan has `keeps_constraints`.
    pub constraints: &'a mut [R],
    /// Empty unless a later pass needs the members.
    pub members: &'a mut [Member],
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2+bmi2"))]
pub(super) fn advance<R: Real>(
    job: &Job<'_, R>,
    evaluation: &Evaluation<'_, R>,
    pass: Pass,
    piece: &mut Piece<'_, R>,
) -> Result<Tally> {
    let constants = job.constants;
    let mut scratch = Scratch::default();
    let mut tally = Tally::default();
    let mut passing = [Member::default(); LANES];
    let rows = piece.rows.chunks_mut(LANES * constants.chunks);
    let scalars = piece
        .scalars
        .chunks_mut(LANES * constants.scalars_per_score());
    for (block, (rows, scalars)) in rows.zip(scalars).enumerate() {
        let count = rows.len() / constants.chunks;
        let members = match piece.members.is_empty() {
            true => &mut passing[..count],
            false => &mut piece.members[block * LANES..][..count],
        };
        if pass != Pass::Select {
            draw_mutations(job, piece.first + block * LANES, members);
            make_trials(job, members, rows);
        }
        if pass == Pass::Whole {
            let first = block * LANES * constants.constraints.count();
            let aux = piece.constraints.get_mut(first..).unwrap_or_default();
            let objectives = &mut piece.objectives[block * LANES * constants.objectives..];
            evaluation.score(job, rows, members, [objectives, aux], &mut scratch)?;
        }
        if pass != Pass::Propose {
            select_survivor(job, members, rows, scalars, &mut tally);
        }
    }
    Ok(tally)
}

#[inline(always)]
fn draw_mutations<R: Real>(job: &Job<R>, first: usize, members: &mut [Member]) {
    let (key, unevaluated) = (job.task.stream.words(), job.constants.score(f64::NAN, 0.0));
    for (individual, member) in (first..).zip(members.iter_mut()) {
        member.individual = individual as u32;
        member.draws = Draws::open(key, member.individual);
        member.tried = individual < job.task.trials;
        member.evaluated = member.tried;
        member.score = unevaluated;
    }
    let Some(variation) = job.task.variation else {
        return;
    };
    for member in members.iter_mut() {
        member.mutation = variation::mutation(variation, job, member.individual, member.draws);
        if size_of_val(job.rows) > CACHED_BYTES {
            let rows = &member.mutation;
            for index in [rows.r1, rows.r2, rows.mate, rows.guide] {
                prefetch(job.row(index));
            }
        }
    }
    variation::draw_block(variation, job, members);
}

#[inline(always)]
fn make_trials<R: Real>(job: &Job<R>, members: &mut [Member], rows: &mut [Chunk<R>]) {
    let rows = rows.chunks_mut(job.constants.chunks);
    for (member, row) in members.iter_mut().zip(rows) {
        match job.task.variation {
            Some(_) if !member.tried => {}
            Some(variation) => variation::genes(variation, job, member, row),
            None if (member.individual as usize) < job.task.given => {}
            None => trial::initialise(job.constants, member.draws, row),
        }
    }
}

#[inline(always)]
fn select_survivor<R: Real>(
    job: &Job<R>,
    members: &mut [Member],
    rows: &mut [Chunk<R>],
    scalars: &mut [R],
    tally: &mut Tally,
) {
    let rows = rows.chunks_mut(job.constants.chunks);
    for (index, (member, row)) in members.iter_mut().zip(rows).enumerate() {
        let mut survivor = member.score;
        if let Some(variation) = job.task.variation {
            let parent = job.score(member.mutation.parent);
            let selection = job.selection_rule(member.individual, parent, member.score);
            member.accepted = member.evaluated & selection.accepted;
            member.improved = member.evaluated & selection.improved;
            let amounts = variation::sums(variation, job, member);
            for (sum, amount) in tally.sums.iter_mut().zip(amounts) {
                *sum += (amount * Tally::UNIT + 0.5) as u32 as u64;
            }
            if !member.accepted {
                survivor = parent;
                row.copy_from_slice(job.row(member.mutation.parent));
            }
        }
        job.constants.store_score(scalars, index, survivor);
        tally.evaluated += u64::from(member.evaluated);
    }
}
