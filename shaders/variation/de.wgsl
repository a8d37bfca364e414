// DE/rand/1 and DE/target-to-best/1, which jDE and SaDE use too. Interface: as adepbx.wgsl.
// Host: src/algorithm/population/de.rs. Twin: src/engine/cpu/variation/de.rs.

fn rand_with(f: f32, cr: f32) -> Mutation {
    let size = task.plan.size;
    let r1 = other_than(draw(DRAW_R1), size, individual);
    let r2 = other_than_two(draw(DRAW_R2), size, individual, r1);
    let base = other_than_three(draw(DRAW_BASE), size, individual, r1, r2);
    return Mutation(individual, base, base, r1, r2, individual, f, cr);
}

fn target_to_best_with(f: f32, cr: f32) -> Mutation {
    let r1 = other_than(draw(DRAW_R1), task.plan.size, individual);
    let r2 = other_than_two(draw(DRAW_R2), task.plan.size, individual, r1);
    return Mutation(individual, individual, ranked(0u), r1, r2, individual, f, cr);
}

fn rand_mutation() -> Mutation {
    return rand_with(task.plan.scale_factor, task.plan.crossover_rate);
}

fn rand_record(mutation: Mutation, outcome: Outcome) {}

fn target_to_best_mutation() -> Mutation {
    return target_to_best_with(task.plan.scale_factor, task.plan.crossover_rate);
}

fn target_to_best_record(mutation: Mutation, outcome: Outcome) {}
