// JADE's archive of replaced parents. Uses `draw` (random.wgsl), `*_aux` (score.wgsl), `copy_row`
// (trial.wgsl), `task` and `individual` (control.wgsl). Twin: src/engine/cpu/variation/archive.rs.
//
// Its slots are the rows from `extra_rows` on; auxiliary values from `flags` on mark the full ones.
// Each generation the host draws a shift, and a replaced parent i overwrites slot (i + shift) mod
// size. So eviction is random, and no two invocations write one slot.
// Auxiliary values are the numbers that an engine stores after a population's scores.

const ARCHIVE_ATTEMPTS = 8u;

// An individual other than `a` and `b`, or the row of a full slot, all equally likely.
fn individual_or_archived(flags: u32, a: u32, b: u32) -> u32 {
    let size = task.plan.size;
    let slots = min(task.plan.archive_old, task.plan.archive_new);
    for (var attempt = 0u; attempt < ARCHIVE_ATTEMPTS; attempt++) {
        let index = other_than_two(draw(DRAW_ARCHIVE + attempt), size + slots, a, b);
        if index < size {
            return index;
        }
        if old_aux(flags + index - size) != 0.0 {
            return task.plan.extra_rows + index - size;
        }
    }
    return other_than_two(draw(DRAW_R2), size, a, b);
}

// Writes this individual's share of the new archive.
fn update_archive(flags: u32, parent: u32, replaced: bool) {
    for (var turn = individual; turn < task.plan.archive_new; turn += task.plan.size) {
        let place = (turn + task.plan.archive_shift) % task.plan.archive_new;
        let row = task.plan.extra_rows + place;
        let enters = replaced && turn == individual;
        let full = enters || (place < task.plan.archive_old && old_aux(flags + place) != 0.0);
        if full {
            copy_row(select(row, parent, enters), row);
        }
        set_aux(flags + place, Real(f32(full)));
    }
}
