// jDE: DE/rand/1 (de.wgsl) with each individual's F and Cr as auxiliary values (score.wgsl).
// Interface: as adepbx.wgsl.
// Host: src/algorithm/population/jde.rs. Twin: src/engine/cpu/variation/jde.rs.
// Auxiliary values are the numbers that an engine stores after a population's scores.

struct JdeParameters { scale_renewal: f32, rate_renewal: f32, least_scale: f32, scale_range: f32 }

fn jde_parameters() -> JdeParameters {
    let values = task.plan.parameters;
    return JdeParameters(values[0], values[1], values[2], values[3]);
}

fn jde_inherited() -> vec2<f32> {
    if task.plan.fresh != 0u {
        return vec2(task.plan.scale_factor, task.plan.crossover_rate);
    }
    return vec2(f32(old_aux(2u * individual)), f32(old_aux(2u * individual + 1u)));
}

fn jde_mutation() -> Mutation {
    let jde = jde_parameters();
    let inherited = jde_inherited();
    let new_f = jde.least_scale + jde.scale_range * unit(draw(DRAW_F));
    let f = select(inherited.x, new_f, unit(draw(DRAW_CHOICE)) < jde.scale_renewal);
    let cr =
        select(inherited.y, unit(draw(DRAW_CR)), unit(draw(DRAW_CHOICE + 1u)) < jde.rate_renewal);
    return rand_with(f, cr);
}

fn jde_record(mutation: Mutation, outcome: Outcome) {
    let kept = select(jde_inherited(), vec2(mutation.f, mutation.cr), outcome.accepted);
    set_aux(2u * individual, Real(kept.x));
    set_aux(2u * individual + 1u, Real(kept.y));
}
