// ADEpBX. Host: src/algorithm/adepbx.rs. Twin: src/engine/cpu/variation/adepbx.rs.

// The best of q random individuals, by its rank from the host's alias list.
fn group_best() -> u32 {
    let entry = below(draw(DRAW_GUIDE), task.plan.entries);
    let keep = draw(DRAW_GUIDE + 1u) < lookup_word(2u * entry);
    return ranked(select(lookup_word(2u * entry + 1u), entry, keep));
}

fn adepbx_recipe() -> Recipe {
    let plus = other_than(draw(DRAW_PLUS), task.plan.size, individual);
    let minus = other_than_two(draw(DRAW_MINUS), task.plan.size, individual, plus);
    let scale = cauchy_scale(task.plan.scale_factor, cauchy_parameters().cauchy_floor);
    let rate = normal_rate(stream, task.plan.crossover_rate, 0.1);
    return Recipe(individual, individual, group_best(), plus, minus, random_elite(), scale, rate);
}

fn adepbx_record(recipe: Recipe, verdict: Verdict) {
    if verdict.evaluated {
        tally(0u, recipe.scale);
    }
    if verdict.improved {
        tally(1u, 1.0);
        tally(2u, recipe.scale * sqrt(recipe.scale));
        tally(3u, recipe.rate * sqrt(recipe.rate));
    }
}
