// One thread for each individual: the trial stays in registers until it has won.

// So does a parent of up to 128 bytes. A longer one is read again if it wins, because a card
// runs fewer threads at once when each takes more registers.
const KEEPS_PARENT = CHUNKS * KEY_WORDS <= 8u;

var<private> trial: array<Vector, CHUNKS>;
var<private> kept_parent: array<Vector, select(1u, CHUNKS, KEEPS_PARENT)>;

fn trial_chunk(chunk: u32) -> Vector {
    return trial[chunk];
}

fn put_trial_chunk(chunk: u32, genes: Vector) {
    trial[chunk] = genes;
}

fn put_parent_chunk(chunk: u32, genes: Vector) {
    if KEEPS_PARENT {
        kept_parent[chunk] = genes;
    }
}

fn publish_trial() {}

fn gather_shares(share: Vector) -> Vector {
    return share;
}

fn publish_score(score: Score) -> Score {
    return score;
}

fn keep_survivor(parent: u32, accepted: bool) {
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        var genes = trial[chunk];
        if KEEPS_PARENT {
            genes = select(kept_parent[chunk], genes, accepted);
        } else if !accepted {
            genes = old_chunk(parent, chunk);
        }
        set_chunk(slot(), chunk, genes);
    }
}
