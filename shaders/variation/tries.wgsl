// Many small ADEpBX populations (tries) in one task. A workgroup ranks the tries that its
// individuals belong to. Provides `rank_tries` too, and uses adepbx.wgsl and score.wgsl.
// Host: src/algorithm/population/tries.rs. Twin: src/engine/cpu/variation/tries.rs.

const TRY_SIZE = 32u;

struct TriesParameters { cauchy_floor: f32, elite: f32, regroups: f32 }

// Each try's old rows in the order of their scores. The first and the last try may extend beyond
// the workgroup's individuals.
var<workgroup> try_order: array<u32, MEMBERS + 2u * TRY_SIZE>;

fn tries_parameters() -> TriesParameters {
    return TriesParameters(task.plan.parameters[0], task.plan.parameters[1], task.plan.parameters[2]);
}

fn try_start(index: u32) -> u32 {
    return index - index % TRY_SIZE;
}

// The first old row of the try that new individual `index` belongs to.
fn old_try_start(index: u32) -> u32 {
    if tries_parameters().regroups != 0.0 {
        return TRY_SIZE * lookup_word(2u * task.plan.entries + index / TRY_SIZE);
    }
    return try_start(index);
}

// A barrier must follow.
fn rank_tries(local_id: u32) {
    let first = try_start(first_individual);
    let end = min(try_start(first_individual + control.header.members + TRY_SIZE - 1u), task.plan.size);
    for (var index = first + local_id; index < end; index += WORKGROUP) {
        let start = old_try_start(index);
        let own = start + index % TRY_SIZE;
        let score = old_score(own);
        var rank = 0u;
        for (var other = start; other < start + TRY_SIZE; other++) {
            let rival = old_score(other);
            rank += u32(select(beats(rival, score), !beats(score, rival), other < own));
        }
        try_order[try_start(index) - first + rank] = own;
    }
}

fn tries_mutation() -> Mutation {
    let own = individual % TRY_SIZE;
    let start = old_try_start(individual);
    let order = try_start(individual) - try_start(first_individual);
    let guide = try_order[order + group_best_rank()];
    let mate = try_order[order + below(draw(DRAW_ELITE), u32(tries_parameters().elite))];
    let r1 = other_than(draw(DRAW_R1), TRY_SIZE, own);
    let r2 = other_than_two(draw(DRAW_R2), TRY_SIZE, own, r1);
    let f = cauchy_f(task.plan.scale_factor, tries_parameters().cauchy_floor);
    let cr = normal_cr(stream, task.plan.crossover_rate, 0.1);
    return Mutation(start + own, start + own, guide, start + r1, start + r2, mate, f, cr);
}

fn tries_record(mutation: Mutation, outcome: Outcome) {
    adepbx_record(mutation, outcome);
}
