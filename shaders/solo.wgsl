// One thread for each individual: the trial stays in registers until it has won.

var<private> trial: array<Vector, CHUNKS>;

fn trial_chunk(chunk: u32) -> Vector {
    return trial[chunk];
}

fn put_trial_chunk(chunk: u32, genes: Vector) {
    trial[chunk] = genes;
}

fn publish_trial() {}

fn gather_shares(share: Vector) -> Vector {
    return share;
}

fn publish_score(score: Score) -> Score {
    return score;
}

fn keep_survivor(parent: u32, accepted: bool) {
    if !accepted {
        for (var chunk = 0u; chunk < CHUNKS; chunk++) {
            trial[chunk] = old_chunk(parent, chunk);
        }
    }
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        set_chunk(slot(), chunk, trial[chunk]);
    }
}
