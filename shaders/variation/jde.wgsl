// jDE. Each individual's F and Cr are two notes.
// Host: src/algorithm/jde.rs. Twin: src/engine/cpu/variation/jde.rs.

fn jde_carried() -> vec2<f32> {
    if task.plan.fresh != 0u {
        return vec2(task.plan.scale_factor, task.plan.crossover_rate);
    }
    return vec2(f32(old_note(2u * individual)), f32(old_note(2u * individual + 1u)));
}

fn jde_recipe() -> Recipe {
    let carried = jde_carried();
    let new_scale = task.plan.third + task.plan.fourth * unit(draw(DRAW_SCALE));
    let scale = select(carried.x, new_scale, unit(draw(DRAW_CHOICE)) < task.plan.first);
    let rate = select(carried.y, unit(draw(DRAW_RATE)), unit(draw(DRAW_CHOICE + 1u)) < task.plan.second);
    return rand_with(scale, rate);
}

fn jde_record(recipe: Recipe, verdict: Verdict) {
    let kept = select(jde_carried(), vec2(recipe.scale, recipe.rate), verdict.accepted);
    set_note(2u * individual, Real(kept.x));
    set_note(2u * individual + 1u, Real(kept.y));
}
