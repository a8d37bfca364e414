//! JADE's archive of replaced parents on the CPU. Twin: `shaders/variation/archive.wgsl`.

use crate::engine::cpu::job::{Job, NewPage};
use crate::engine::cpu::member::Member;
use crate::engine::cpu::random::{DRAW_ARCHIVE, DRAW_R2, Draws};
use crate::problem::lanes::Real;

const ATTEMPTS: u32 = 8;

#[inline(always)]
pub(super) fn individual_or_archived<R: Real>(
    job: &Job<R>,
    draws: Draws,
    flags: u32,
    a: u32,
    b: u32,
) -> u32 {
    let size = job.plan.size;
    let slots = job.plan.archive_old.min(job.plan.archive_new);
    for attempt in 0..ATTEMPTS {
        let index = draws.other_than_two(DRAW_ARCHIVE + attempt, size + slots, a, b);
        if index < size {
            return index;
        }
        if job.aux(flags + index - size) != 0.0 {
            return job.plan.extra_rows + index - size;
        }
    }
    draws.other_than_two(DRAW_R2, size, a, b)
}

pub(super) fn update<R: Real>(new: &mut NewPage<R>, flags: u32, member: &Member) {
    let plan = new.job.plan;
    for turn in (member.individual..plan.archive_new).step_by(plan.size as usize) {
        let place = (turn + plan.archive_shift) % plan.archive_new;
        let row = plan.extra_rows + place;
        let enters = member.improved && turn == member.individual;
        let full = enters || (place < plan.archive_old && new.job.aux(flags + place) != 0.0);
        if full {
            new.copy_row(if enters { member.mutation.parent } else { row }, row);
        }
        new.set_aux(flags + place, u8::from(full).into());
    }
}
