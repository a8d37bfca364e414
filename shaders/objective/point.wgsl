// Provides the trial to a user's code, without padding, and seeds objective/random.wgsl.
// Uses `trial_chunk` (form/), `draw` (random.wgsl) and `team_lane` (control.wgsl).

alias Point = array<Real, DIM>;

var<private> trial_point: Point;

fn trial_variable(index: u32) -> Real {
    return trial_gene(min(index, DIM - 1u));
}

fn open_own_stream() {
    let first = DRAW_USER + 2u * team_lane;
    own_stream = vec2(draw(first), draw(first + 1u));
    own_draws = 0u;
}

fn copy_point() {
    for (var chunk = 0u; chunk < DIM / 4u; chunk++) {
        let genes = trial_chunk(chunk);
        trial_point[4u * chunk] = genes.x;
        trial_point[4u * chunk + 1u] = genes.y;
        trial_point[4u * chunk + 2u] = genes.z;
        trial_point[4u * chunk + 3u] = genes.w;
    }
    // Written backwards, so that valid genes overwrite the padding that `min` puts in the last
    // place.
    if DIM % 4u != 0u {
        let genes = trial_chunk(CHUNKS - 1u);
        trial_point[min(DIM / 4u * 4u + 2u, DIM - 1u)] = genes.z;
        trial_point[min(DIM / 4u * 4u + 1u, DIM - 1u)] = genes.y;
        trial_point[min(DIM / 4u * 4u, DIM - 1u)] = genes.x;
    }
}
