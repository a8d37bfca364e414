// The home for trials that fit in workgroup memory: one tile holds them whole.

fn stow_tile(thread: u32, first: u32) {
    workgroupBarrier();
}

fn trial_chunk(chunk: u32) -> Vector {
    return kept_chunk(chunk);
}

fn fetch_tile(thread: u32, first: u32) {
    workgroupBarrier();
}
