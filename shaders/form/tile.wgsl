// TILE chunks of each trial, in workgroup memory. Uses `member` (cooperative.wgsl).
// A chunk is a vec4 of four consecutive variables. A member is one of a workgroup's individuals.

const IN_PLACE = false;

// An odd stride keeps invocations that read one chunk of different members in different banks.
const TILE_STRIDE = TILE | 1u;

var<workgroup> tile: array<Vector, MEMBERS * TILE_STRIDE>;

fn tile_place(chunk: u32) -> u32 {
    return member() * TILE_STRIDE + select(chunk % TILE, chunk, TILE == CHUNKS);
}

fn put_trial_chunk(chunk: u32, genes: Vector) {
    tile[tile_place(chunk)] = genes;
}

fn kept_chunk(chunk: u32) -> Vector {
    return tile[tile_place(chunk)];
}
