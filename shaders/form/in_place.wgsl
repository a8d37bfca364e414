// The trials' new rows as their home: in ask and tell, where they must outlast a dispatch; where one
// thread has a long row to itself; and where a team shares one that workgroup memory cannot hold.
// For a team the host makes every access to the rows atomic, since nothing else shows one thread
// what another has stored.

const IN_PLACE = true;

fn put_trial_chunk(chunk: u32, genes: Vector) {
    set_chunk(slot(), chunk, genes);
}

fn stow_tile(thread: u32, first: u32) {
    storageBarrier();
    workgroupBarrier();
}

fn trial_chunk(chunk: u32) -> Vector {
    return load_chunk(task.new_rows + slot(), chunk);
}

fn fetch_tile(thread: u32, first: u32) {
    workgroupBarrier();
}

fn kept_chunk(chunk: u32) -> Vector {
    return trial_chunk(chunk);
}
