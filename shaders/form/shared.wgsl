// Trial storage for cooperative.wgsl when one tile holds whole trials. Uses tile.wgsl.

fn store_tile(local_id: u32, first: u32) {
    workgroupBarrier();
}

fn trial_chunk(chunk: u32) -> Vector {
    return kept_chunk(chunk);
}

fn fetch_tile(local_id: u32, first: u32) {
    workgroupBarrier();
}
