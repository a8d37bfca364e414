// Provides `evolve` for hardware GPUs: adjacent invocations access adjacent vec4s (chunks) of an
// individual, so accesses coalesce. One invocation draws its mutation; one, or a team of several,
// evaluates it. Uses generation.wgsl, trial.wgsl, variation/ and objective/; sets
// `individual`, `row_lane` and `team_lane` (control.wgsl).
//
// Another file of this folder stores the trials, in tiles of TILE chunks. It defines IN_PLACE,
// put_trial_chunk, store_tile, trial_chunk, fetch_tile and kept_chunk.

// The rows that the workgroup works on at once.
const ROWS_AT_ONCE = WORKGROUP / ROW_LANES;

var<workgroup> mutations: array<Mutation, MEMBERS>;
var<workgroup> scores: array<Score, MEMBERS>;
var<workgroup> skipped: array<atomic<u32>, MEMBERS>;
var<workgroup> are_accepted: array<u32, MEMBERS>;
var<workgroup> team_shares: array<Vector, select(1u, WORKGROUP, TEAM > 1u)>;

fn member() -> u32 {
    return individual - first_individual;
}

fn draw_mutations(local_id: u32) {
    if local_id < MEMBERS {
        set_member(local_id);
        mutations[local_id] = draw_mutation();
        atomicStore(&skipped[local_id], 0u);
    }
    workgroupBarrier();
    row_lane = local_id % ROW_LANES;
}

fn make_tile(first: u32) {
    let mutation = mutations[member()];
    for (var chunk = first + row_lane; chunk < min(first + TILE, CHUNKS); chunk += ROW_LANES) {
        var genes: Vector;
        if task.variation == INITIALISING {
            genes = initial_genes(chunk);
        } else {
            genes = variation_genes(mutation, old_chunk(mutation.parent, chunk), chunk);
        }
        put_trial_chunk(chunk, genes);
    }
    if out_of_bounds {
        atomicStore(&skipped[member()], 1u);
        out_of_bounds = false;
    }
}

fn make_trials(local_id: u32) {
    for (var first = 0u; first < CHUNKS; first += TILE) {
        for (var round = 0u; round < MEMBERS; round += ROWS_AT_ONCE) {
            set_member(round + local_id / ROW_LANES);
            if individual < task.plan.size {
                make_tile(first);
            }
        }
        store_tile(local_id, first);
    }
}

fn is_evaluated() -> bool {
    return individual < task.trials && atomicLoad(&skipped[member()]) == 0u;
}

// A tree reduction in a fixed order: sums of xyz and the product of w. Lane 0 gets the total.
fn reduce_team(local_id: u32, share: Vector) -> Vector {
    var total = share;
    for (var half = TEAM / 2u; half > 0u; half /= 2u) {
        if team_lane >= half && team_lane < 2u * half {
            team_shares[local_id] = total;
        }
        workgroupBarrier();
        if team_lane < half {
            let other = team_shares[local_id + half];
            total = Vector(total.xyz + other.xyz, total.w * other.w);
        }
    }
    return total;
}

fn evaluate_trials(local_id: u32) {
    let own = select(local_id, local_id / ROW_LANES, TEAM > 1u);
    team_lane = select(0u, row_lane, TEAM > 1u);
    set_member(min(own, MEMBERS - 1u));
    let evaluated = own < MEMBERS && is_evaluated();
    var share = Vector(0.0, 0.0, 0.0, 1.0);
    if evaluated && team_lane < TEAM {
        share = objective_share();
    }
    let total = reduce_team(local_id, share);
    if own < MEMBERS && team_lane == 0u {
        var score = unevaluated();
        if evaluated {
            score = objective_score(total);
        }
        scores[own] = score;
    }
    if IN_PLACE {
        storageBarrier();
    }
    workgroupBarrier();
}

fn keep_tile(first: u32) {
    let accepted = are_accepted[member()] != 0u;
    let parent = mutations[member()].parent;
    for (var chunk = first + row_lane; chunk < min(first + TILE, CHUNKS); chunk += ROW_LANES) {
        if !accepted {
            set_chunk(slot(), chunk, old_chunk(parent, chunk));
        } else if !IN_PLACE {
            set_chunk(slot(), chunk, kept_chunk(chunk));
        }
    }
}

fn evolve(local_id: u32) {
    draw_mutations(local_id);
    if !EXTERNAL {
        make_trials(local_id);
    }
    evaluate_trials(local_id);
    for (var round = 0u; round < MEMBERS; round += ROWS_AT_ONCE) {
        set_member(round + local_id / ROW_LANES);
        if individual < task.plan.size {
            let accepted = select_survivor(mutations[member()], is_evaluated(), scores[member()]);
            if row_lane == 0u {
                are_accepted[member()] = u32(accepted);
            }
        }
    }
    for (var first = 0u; first < CHUNKS; first += TILE) {
        fetch_tile(local_id, first);
        for (var round = 0u; round < MEMBERS; round += ROWS_AT_ONCE) {
            individual = first_individual + round + local_id / ROW_LANES;
            if individual < task.plan.size {
                keep_tile(first);
            }
        }
    }
}
