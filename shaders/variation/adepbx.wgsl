// ADEpBX: DE/current-to-gr_best/1 with p-best crossover. Like every variation, it provides
// `*_mutation` and `*_record`, and uses random.wgsl, ranking/, tally.wgsl, `task` and `individual`.
// Host: src/algorithm/population/adepbx.rs. Twin: src/engine/cpu/variation/adepbx.rs.

// The rank of the best of q random individuals, drawn from the host's alias table.
fn group_best_rank() -> u32 {
    let entry = below(draw(DRAW_GUIDE), task.plan.entries);
    let keep = draw(DRAW_GUIDE + 1u) < lookup_word(2u * entry);
    return select(lookup_word(2u * entry + 1u), entry, keep);
}

fn adepbx_mutation() -> Mutation {
    let r1 = other_than(draw(DRAW_R1), task.plan.size, individual);
    let r2 = other_than_two(draw(DRAW_R2), task.plan.size, individual, r1);
    let f = cauchy_f(task.plan.scale_factor, cauchy_parameters().cauchy_floor);
    let cr = normal_cr(stream, task.plan.crossover_rate, 0.1);
    return Mutation(individual, individual, ranked(group_best_rank()), r1, r2, random_elite(), f, cr);
}

fn adepbx_record(mutation: Mutation, outcome: Outcome) {
    if outcome.evaluated {
        tally(0u, mutation.f);
    }
    if outcome.improved {
        tally(1u, 1.0);
        tally(2u, mutation.f * sqrt(mutation.f));
        tally(3u, mutation.cr * sqrt(mutation.cr));
    }
}
