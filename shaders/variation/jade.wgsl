// JADE: DE/current-to-pbest/1 with an archive (archive.wgsl). Interface: as adepbx.wgsl.
// Host: src/algorithm/population/jade.rs. Twin: src/engine/cpu/variation/jade.rs.

fn jade_mutation() -> Mutation {
    let r1 = other_than(draw(DRAW_R1), task.plan.size, individual);
    let r2 = individual_or_archived(0u, individual, r1);
    let f = cauchy_f(task.plan.scale_factor, cauchy_parameters().cauchy_floor);
    let cr = normal_cr(stream, task.plan.crossover_rate, 0.1);
    return Mutation(individual, individual, random_elite(), r1, r2, individual, f, cr);
}

fn jade_record(mutation: Mutation, outcome: Outcome) {
    if outcome.improved {
        tally(0u, 1.0);
        tally(1u, mutation.f);
        tally(2u, mutation.f * mutation.f);
        tally(3u, mutation.cr);
    }
    update_archive(0u, mutation.parent, outcome.improved);
}
