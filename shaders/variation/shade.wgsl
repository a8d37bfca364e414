// L-SHADE. Host: src/algorithm/l_shade.rs. Twin: src/engine/cpu/variation/shade.rs.
//
// Individuals are numbered by their old rank. Each has three notes; the archive's flags follow.

fn shade_recipe() -> Recipe {
    let plus = other_than(draw(DRAW_PLUS), task.plan.size, individual);
    var minus = individual_or_archived(3u * task.plan.extra_rows, individual, plus);
    if minus < task.plan.size {
        minus = ranked(minus);
    }
    let memory = 3u * below(draw(DRAW_CHOICE), task.plan.entries);
    let scale = cauchy_scale(lookup_real(memory), lookup_real(memory + 1u));
    let rate = normal_rate(stream, lookup_real(memory + 2u), 0.1);
    let parent = ranked(individual);
    return Recipe(parent, parent, random_elite(), ranked(plus), minus, parent, scale, rate);
}

fn shade_record(recipe: Recipe, verdict: Verdict) {
    set_note(3u * individual, Real(select(0.0, recipe.scale, verdict.improved)));
    set_note(3u * individual + 1u, Real(recipe.rate));
    set_note(3u * individual + 2u, verdict.gain);
    carry_archive(3u * task.plan.extra_rows, recipe.parent, verdict.improved);
}
