// The home for long trials that one thread evaluates. That thread moves each tile to spare rows
// and back, so it reads only what it wrote itself. There the members' copies of a chunk lie side
// by side, which is the order in which their threads read them.

fn spare_place(chunk: u32) -> vec2<u32> {
    let place = chunk * min(MEMBERS, task.plan.size - first_individual) + member();
    return vec2(task.spare_rows + first_individual + place / CHUNKS, place % CHUNKS);
}

fn trial_chunk(chunk: u32) -> Vector {
    let place = spare_place(chunk);
    return load_chunk(place.x, place.y);
}

// Where this thread's part of a tile ends: it has none without a member of its own.
fn own_tile_end(thread: u32, first: u32) -> u32 {
    individual = first_individual + thread;
    return select(first, min(first + TILE, CHUNKS), thread < MEMBERS && individual < task.plan.size);
}

fn stow_tile(thread: u32, first: u32) {
    workgroupBarrier();
    let end = own_tile_end(thread, first);
    for (var chunk = first; chunk < end; chunk++) {
        let place = spare_place(chunk);
        store_chunk(place.x, place.y, kept_chunk(chunk));
    }
    workgroupBarrier();
}

fn fetch_tile(thread: u32, first: u32) {
    workgroupBarrier();
    let end = own_tile_end(thread, first);
    for (var chunk = first; chunk < end; chunk++) {
        put_trial_chunk(chunk, trial_chunk(chunk));
    }
    workgroupBarrier();
}
