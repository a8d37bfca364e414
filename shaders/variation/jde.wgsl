// jDE. Each individual's F and Cr are two notes.
// Host: src/algorithm/jde.rs. Twin: src/engine/cpu/variation/jde.rs.

struct JdeParameters { scale_renewal: f32, rate_renewal: f32, least_scale: f32, scale_range: f32 }

fn jde_parameters() -> JdeParameters {
    return JdeParameters(task.plan.parameters[0], task.plan.parameters[1], task.plan.parameters[2], task.plan.parameters[3]);
}

fn jde_carried() -> vec2<f32> {
    if task.plan.fresh != 0u {
        return vec2(task.plan.scale_factor, task.plan.crossover_rate);
    }
    return vec2(f32(old_note(2u * individual)), f32(old_note(2u * individual + 1u)));
}

fn jde_recipe() -> Recipe {
    let jde = jde_parameters();
    let carried = jde_carried();
    let new_scale = jde.least_scale + jde.scale_range * unit(draw(DRAW_SCALE));
    let scale = select(carried.x, new_scale, unit(draw(DRAW_CHOICE)) < jde.scale_renewal);
    let rate = select(carried.y, unit(draw(DRAW_RATE)), unit(draw(DRAW_CHOICE + 1u)) < jde.rate_renewal);
    return rand_with(scale, rate);
}

fn jde_record(recipe: Recipe, verdict: Verdict) {
    let kept = select(jde_carried(), vec2(recipe.scale, recipe.rate), verdict.accepted);
    set_note(2u * individual, Real(kept.x));
    set_note(2u * individual + 1u, Real(kept.y));
}
