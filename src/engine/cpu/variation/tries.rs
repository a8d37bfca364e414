//! The mutation of many small ADEpBX populations (tries) in one task. Twin:
//! `shaders/variation/tries.wgsl`.

use super::adepbx::group_best_rank;
use crate::algorithm::{TRY_SIZE, TriesParameters};
use crate::engine::cpu::job::Job;
use crate::engine::cpu::member::{Member, Mutation};
use crate::engine::cpu::random::{DRAW_ELITE, DRAW_R1, DRAW_R2};
use crate::problem::lanes::Real;

const SIZE: u32 = TRY_SIZE as u32;

/// The rows of the try that starts at `start`, in the order of their scores.
#[inline(always)]
fn order<R: Real>(job: &Job<R>, start: u32) -> [u32; TRY_SIZE] {
    let keys: [_; TRY_SIZE] = std::array::from_fn(|own| job.score(start + own as u32).key());
    let mut order = std::array::from_fn(|own| start + own as u32);
    order.sort_unstable_by_key(|&row| (keys[(row - start) as usize], row));
    order
}

/// Draws the rows of consecutive members, and ranks each try that they belong to once.
#[inline(never)]
pub(super) fn mutations<R: Real>(job: &Job<R>, members: &mut [Member]) {
    let parameters: TriesParameters = job.plan.parameters();
    for members in members.chunk_by_mut(|a, b| a.individual / SIZE == b.individual / SIZE) {
        let number = members[0].individual / SIZE;
        let start = match parameters.regroups != 0.0 {
            true => SIZE * job.lookup_word(2 * job.plan.entries + number),
            false => SIZE * number,
        };
        let order = order(job, start);
        for member in members {
            let (own, draws) = (member.individual % SIZE, member.draws);
            let r1 = draws.other_than(DRAW_R1, SIZE, own);
            member.mutation = Mutation {
                parent: start + own,
                base: start + own,
                guide: order[group_best_rank(job, draws) as usize],
                r1: start + r1,
                r2: start + draws.other_than_two(DRAW_R2, SIZE, own, r1),
                mate: order[draws.below(DRAW_ELITE, parameters.elite as u32) as usize],
                ..Mutation::default()
            };
        }
    }
}
