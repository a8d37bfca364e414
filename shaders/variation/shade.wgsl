// L-SHADE. Individuals are numbered by their old rank. Each has three auxiliary values (F, Cr and
// its improvement), and the flags of archive.wgsl follow. Interface: as adepbx.wgsl.
// Host: src/algorithm/population/l_shade.rs. Twin: src/engine/cpu/variation/shade.rs.
// Auxiliary values are the numbers that an engine stores after a population's scores.

fn shade_mutation() -> Mutation {
    let r1 = other_than(draw(DRAW_R1), task.plan.size, individual);
    var r2 = individual_or_archived(3u * task.plan.extra_rows, individual, r1);
    if r2 < task.plan.size {
        r2 = ranked(r2);
    }
    let memory = 3u * below(draw(DRAW_CHOICE), task.plan.entries);
    let f = cauchy_f(lookup_real(memory), lookup_real(memory + 1u));
    let cr = normal_cr(stream, lookup_real(memory + 2u), 0.1);
    let parent = ranked(individual);
    return Mutation(parent, parent, random_elite(), ranked(r1), r2, parent, f, cr);
}

fn shade_record(mutation: Mutation, outcome: Outcome) {
    set_aux(3u * individual, Real(select(0.0, mutation.f, outcome.improved)));
    set_aux(3u * individual + 1u, Real(mutation.cr));
    set_aux(3u * individual + 2u, outcome.gain);
    update_archive(3u * task.plan.extra_rows, mutation.parent, outcome.improved);
}
