// A team of threads for each individual. The trial is built in its new row, where the whole team
// can read it, and is overwritten by its parent if it loses. Ask and tell uses this form even for a
// team of one, whose trial must outlast a dispatch but who needs no barriers.

var<workgroup> team_shares: array<Vector, WORKGROUP>;
var<workgroup> team_scores: array<Score, MEMBERS>;
var<workgroup> team_strayed: array<atomic<u32>, MEMBERS>;

fn trial_chunk(chunk: u32) -> Vector {
    return load_chunk(task.new_rows + slot(), chunk);
}

fn put_trial_chunk(chunk: u32, genes: Vector) {
    set_chunk(slot(), chunk, genes);
}

fn put_parent_chunk(chunk: u32, genes: Vector) {}

fn publish_trial() {
    if TEAM == 1u {
        return;
    }
    if strayed {
        atomicStore(&team_strayed[individual % MEMBERS], 1u);
    }
    storageBarrier();
    workgroupBarrier();
    strayed = atomicLoad(&team_strayed[individual % MEMBERS]) != 0u;
}

// A tree, so the sum is accurate and always in the same order. Lane 0 gets the total.
fn gather_shares(share: Vector) -> Vector {
    let place = team_lane * MEMBERS + individual % MEMBERS;
    var total = share;
    for (var half = SHARING_LANES / 2u; half > 0u; half /= 2u) {
        if team_lane >= half && team_lane < 2u * half {
            team_shares[place] = total;
        }
        workgroupBarrier();
        if team_lane < half {
            let other = team_shares[place + half * MEMBERS];
            total = Vector(total.xyz + other.xyz, total.w * other.w);
        }
    }
    return total;
}

fn publish_score(score: Score) -> Score {
    if TEAM == 1u {
        return score;
    }
    if team_lane == 0u {
        team_scores[individual % MEMBERS] = score;
    }
    storageBarrier();
    workgroupBarrier();
    return team_scores[individual % MEMBERS];
}

fn keep_survivor(parent: u32, accepted: bool) {
    if !accepted {
        copy_row(parent, slot());
    }
}
