// The two classic mutations, which jDE and SaDE use too.
// Host: src/algorithm/de.rs. Twin: src/engine/cpu/variation/de.rs.

fn rand_with(scale: f32, rate: f32) -> Recipe {
    let size = task.plan.size;
    let plus = other_than(draw(DRAW_PLUS), size, individual);
    let minus = other_than_two(draw(DRAW_MINUS), size, individual, plus);
    let base = other_than_three(draw(DRAW_BASE), size, individual, plus, minus);
    return Recipe(individual, base, base, plus, minus, individual, scale, rate);
}

fn target_to_best_with(scale: f32, rate: f32) -> Recipe {
    let plus = other_than(draw(DRAW_PLUS), task.plan.size, individual);
    let minus = other_than_two(draw(DRAW_MINUS), task.plan.size, individual, plus);
    return Recipe(individual, individual, ranked(0u), plus, minus, individual, scale, rate);
}

fn rand_recipe() -> Recipe {
    return rand_with(task.plan.scale_factor, task.plan.crossover_rate);
}

fn rand_record(recipe: Recipe, verdict: Verdict) {}

fn target_to_best_recipe() -> Recipe {
    return target_to_best_with(task.plan.scale_factor, task.plan.crossover_rate);
}

fn target_to_best_record(recipe: Recipe, verdict: Verdict) {}
