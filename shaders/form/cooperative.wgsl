// Neighbouring threads read and write neighbouring chunks of one row, as a card's memory wants.
// Recipes and evaluations take a thread for each member instead, so that none of them idles,
// unless a team shares the evaluation.
//
// Between the stages the trials lie in a home, which is another file of this folder. It takes
// them in tiles of TILE chunks, and defines IN_PLACE, put_trial_chunk, stow_tile, trial_chunk,
// fetch_tile and kept_chunk.

// The rows that the workgroup works on at once.
const ROWS_AT_ONCE = WORKGROUP / ROW_LANES;

var<workgroup> recipes: array<Recipe, MEMBERS>;
var<workgroup> scores: array<Score, MEMBERS>;
var<workgroup> have_strayed: array<atomic<u32>, MEMBERS>;
var<workgroup> are_accepted: array<u32, MEMBERS>;
var<workgroup> team_shares: array<Vector, select(1u, WORKGROUP, TEAM > 1u)>;

fn member() -> u32 {
    return individual - first_individual;
}

fn draw_recipes(thread: u32) {
    if thread < MEMBERS {
        turn_to(thread);
        recipes[thread] = draw_recipe();
        atomicStore(&have_strayed[thread], 0u);
    }
    workgroupBarrier();
    row_lane = thread % ROW_LANES;
}

fn make_tile(first: u32) {
    let recipe = recipes[member()];
    for (var chunk = first + row_lane; chunk < min(first + TILE, CHUNKS); chunk += ROW_LANES) {
        var genes: Vector;
        if task.variation == SEEDING {
            genes = seed_genes(chunk);
        } else {
            genes = variation_genes(recipe, old_chunk(recipe.parent, chunk), chunk);
        }
        put_trial_chunk(chunk, genes);
    }
    if strayed {
        atomicStore(&have_strayed[member()], 1u);
        strayed = false;
    }
}

fn make_trials(thread: u32) {
    for (var first = 0u; first < CHUNKS; first += TILE) {
        for (var round = 0u; round < MEMBERS; round += ROWS_AT_ONCE) {
            turn_to(round + thread / ROW_LANES);
            if individual < task.plan.size {
                make_tile(first);
            }
        }
        stow_tile(thread, first);
    }
}

fn is_evaluated() -> bool {
    return individual < task.trials && atomicLoad(&have_strayed[member()]) == 0u;
}

// A tree, so the sum is accurate and always in the same order. Lane 0 gets the total.
fn gather_shares(thread: u32, share: Vector) -> Vector {
    var total = share;
    for (var half = TEAM / 2u; half > 0u; half /= 2u) {
        if team_lane >= half && team_lane < 2u * half {
            team_shares[thread] = total;
        }
        workgroupBarrier();
        if team_lane < half {
            let other = team_shares[thread + half];
            total = Vector(total.xyz + other.xyz, total.w * other.w);
        }
    }
    return total;
}

fn evaluate_trials(thread: u32) {
    let own = select(thread, thread / ROW_LANES, TEAM > 1u);
    team_lane = select(0u, row_lane, TEAM > 1u);
    turn_to(min(own, MEMBERS - 1u));
    let evaluated = own < MEMBERS && is_evaluated();
    var share = Vector(0.0, 0.0, 0.0, 1.0);
    if evaluated && team_lane < TEAM {
        share = objective_share();
    }
    let total = gather_shares(thread, share);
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
    let parent = recipes[member()].parent;
    for (var chunk = first + row_lane; chunk < min(first + TILE, CHUNKS); chunk += ROW_LANES) {
        if !accepted {
            set_chunk(slot(), chunk, old_chunk(parent, chunk));
        } else if !IN_PLACE {
            set_chunk(slot(), chunk, kept_chunk(chunk));
        }
    }
}

fn breed(thread: u32) {
    draw_recipes(thread);
    if !EXTERNAL {
        make_trials(thread);
    }
    evaluate_trials(thread);
    for (var round = 0u; round < MEMBERS; round += ROWS_AT_ONCE) {
        turn_to(round + thread / ROW_LANES);
        if individual < task.plan.size {
            let accepted = settle(recipes[member()], is_evaluated(), scores[member()]);
            if row_lane == 0u {
                are_accepted[member()] = u32(accepted);
            }
        }
    }
    for (var first = 0u; first < CHUNKS; first += TILE) {
        fetch_tile(thread, first);
        for (var round = 0u; round < MEMBERS; round += ROWS_AT_ONCE) {
            individual = first_individual + round + thread / ROW_LANES;
            if individual < task.plan.size {
                keep_tile(first);
            }
        }
    }
}
