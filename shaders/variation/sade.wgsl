// SaDE. Host: src/algorithm/sade.rs. Twin: src/engine/cpu/variation/sade.rs.

struct SadeParameters { rand_chance: f32 }

fn sade_parameters() -> SadeParameters {
    return SadeParameters(task.plan.parameters[0]);
}

// One draw in twenty is outside (0, 2].
const SADE_ATTEMPTS = 8u;

fn sade_scale() -> f32 {
    for (var attempt = 0u; attempt < SADE_ATTEMPTS; attempt++) {
        let scale = 0.5 + 0.3 * normal_from(stream, DRAW_PULL + 2u * attempt);
        if scale > 0.0 && scale <= 2.0 {
            return scale;
        }
    }
    return 0.5;
}

fn sade_takes_rand() -> bool {
    return unit(draw(DRAW_CHOICE)) < sade_parameters().rand_chance;
}

fn sade_recipe() -> Recipe {
    // The epoch's stream gives the same Cr for several generations, with nothing stored.
    let epoch = open_stream(task.plan.epoch_low, task.plan.epoch_high);
    let rate = normal_rate(epoch, task.plan.crossover_rate, 0.1);
    let scale = sade_scale();
    if sade_takes_rand() {
        return rand_with(scale, rate);
    }
    return target_to_best_with(scale, rate);
}

fn sade_record(recipe: Recipe, verdict: Verdict) {
    if verdict.evaluated && sade_takes_rand() {
        tally(0u, 1.0);
    }
    if verdict.improved {
        tally(select(2u, 1u, sade_takes_rand()), 1.0);
        tally(3u, recipe.rate);
    }
}
