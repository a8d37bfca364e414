// JADE. Host: src/algorithm/jade.rs. Twin: src/engine/cpu/variation/jade.rs.

fn jade_recipe() -> Recipe {
    let plus = other_than(draw(DRAW_PLUS), task.plan.size, individual);
    let minus = individual_or_archived(0u, individual, plus);
    let scale = cauchy_scale(task.plan.scale_factor, cauchy_parameters().cauchy_floor);
    let rate = normal_rate(stream, task.plan.crossover_rate, 0.1);
    return Recipe(individual, individual, random_elite(), plus, minus, individual, scale, rate);
}

fn jade_record(recipe: Recipe, verdict: Verdict) {
    if verdict.improved {
        tally(0u, 1.0);
        tally(1u, recipe.scale);
        tally(2u, recipe.scale * recipe.scale);
        tally(3u, recipe.rate);
    }
    carry_archive(0u, recipe.parent, verdict.improved);
}
