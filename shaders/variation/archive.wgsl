// The archive of beaten parents. Twin: src/engine/cpu/variation/archive.rs.
//
// Its slots are the rows from `extra_rows` on, and the notes from `flags` on say which are full.
// Each generation the host draws a shift, and a beaten parent i takes slot (i + shift) mod size,
// whatever was there. So eviction is at random, and no two threads write one slot.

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
        if old_note(flags + index - size) != 0.0 {
            return task.plan.extra_rows + index - size;
        }
    }
    return other_than_two(draw(DRAW_MINUS), size, a, b);
}

// Writes this individual's share of the new archive.
fn carry_archive(flags: u32, parent: u32, beaten: bool) {
    for (var turn = individual; turn < task.plan.archive_new; turn += task.plan.size) {
        let place = (turn + task.plan.archive_shift) % task.plan.archive_new;
        let row = task.plan.extra_rows + place;
        let enters = beaten && turn == individual;
        let full = enters || (place < task.plan.archive_old && old_note(flags + place) != 0.0);
        if full {
            copy_row(select(row, parent, enters), row);
        }
        set_note(flags + place, Real(f32(full)));
    }
}
