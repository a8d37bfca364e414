// The trial as a user's code sees it, without the padding.

alias Point = array<Real, DIM>;

fn trial_point() -> Point {
    var point: Point;
    for (var chunk = 0u; chunk < DIM / 4u; chunk++) {
        let genes = trial_chunk(chunk);
        point[4u * chunk] = genes.x;
        point[4u * chunk + 1u] = genes.y;
        point[4u * chunk + 2u] = genes.z;
        point[4u * chunk + 3u] = genes.w;
    }
    // Written backwards, so that a remainder of fewer than three overwrites the excess.
    if DIM % 4u != 0u {
        let genes = trial_chunk(CHUNKS - 1u);
        point[min(DIM / 4u * 4u + 2u, DIM - 1u)] = genes.z;
        point[min(DIM / 4u * 4u + 1u, DIM - 1u)] = genes.y;
        point[min(DIM / 4u * 4u, DIM - 1u)] = genes.x;
    }
    return point;
}
