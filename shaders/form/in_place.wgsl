// Trial storage for cooperative.wgsl in the new rows: for ask and tell, for long rows on a software
// adapter, and for a team's rows that exceed workgroup memory. A team accesses rows atomically,
// since nothing else makes one invocation's stores visible to another.
// Uses `slot` (generation.wgsl), `set_chunk` (trial.wgsl) and `task` (control.wgsl).
// A team is the invocations that share one evaluation.

const IN_PLACE = true;

fn put_trial_chunk(chunk: u32, genes: Vector) {
    set_chunk(slot(), chunk, genes);
}

fn store_tile(local_id: u32, first: u32) {
    storageBarrier();
    workgroupBarrier();
}

fn trial_chunk(chunk: u32) -> Vector {
    return load_chunk(task.new_rows + slot(), chunk);
}

fn fetch_tile(local_id: u32, first: u32) {
    workgroupBarrier();
}

fn kept_chunk(chunk: u32) -> Vector {
    return trial_chunk(chunk);
}
