// Trial storage for cooperative.wgsl when trials are long and one invocation evaluates each. That
// invocation copies each tile to spare rows and back, so it reads only its own writes. The spare
// rows are transposed (chunk-major), so that those reads coalesce.
// Uses tile.wgsl, `member` (cooperative.wgsl), `task` and `individual` (control.wgsl).
// A member is one of a workgroup's individuals. A tile is TILE chunks (vec4s) of each trial.

fn spare_place(chunk: u32) -> vec2<u32> {
    let place = chunk * min(MEMBERS, task.plan.size - first_individual) + member();
    return vec2(task.spare_rows + first_individual + place / CHUNKS, place % CHUNKS);
}

fn trial_chunk(chunk: u32) -> Vector {
    let place = spare_place(chunk);
    return load_chunk(place.x, place.y);
}

// The end of this invocation's part of a tile, which is empty if it has no member.
fn own_tile_end(local_id: u32, first: u32) -> u32 {
    individual = first_individual + local_id;
    let has_member = local_id < MEMBERS && individual < task.plan.size;
    return select(first, min(first + TILE, CHUNKS), has_member);
}

fn store_tile(local_id: u32, first: u32) {
    workgroupBarrier();
    let end = own_tile_end(local_id, first);
    for (var chunk = first; chunk < end; chunk++) {
        let place = spare_place(chunk);
        store_chunk(place.x, place.y, kept_chunk(chunk));
    }
    workgroupBarrier();
}

fn fetch_tile(local_id: u32, first: u32) {
    workgroupBarrier();
    let end = own_tile_end(local_id, first);
    for (var chunk = first; chunk < end; chunk++) {
        put_trial_chunk(chunk, trial_chunk(chunk));
    }
    workgroupBarrier();
}
