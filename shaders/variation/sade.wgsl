// SaDE: a random choice between the two mutations of de.wgsl. Interface: as adepbx.wgsl.
// Host: src/algorithm/population/sade.rs. Twin: src/engine/cpu/variation/sade.rs.

struct SadeParameters { rand_chance: f32 }

fn sade_parameters() -> SadeParameters {
    return SadeParameters(task.plan.parameters[0]);
}

// F ~ Normal(0.5, 0.3) is redrawn outside (0, 2], which happens once in twenty draws.
const SADE_ATTEMPTS = 8u;

fn sade_f() -> f32 {
    for (var attempt = 0u; attempt < SADE_ATTEMPTS; attempt++) {
        let f = 0.5 + 0.3 * normal_from(stream, DRAW_EXTRA + 2u * attempt);
        if f > 0.0 && f <= 2.0 {
            return f;
        }
    }
    return 0.5;
}

fn sade_takes_rand() -> bool {
    return unit(draw(DRAW_CHOICE)) < sade_parameters().rand_chance;
}

fn sade_mutation() -> Mutation {
    // This stream's key is fixed for several generations, so Cr repeats with nothing stored.
    let period = open_stream(task.plan.period_low, task.plan.period_high);
    let cr = normal_cr(period, task.plan.crossover_rate, 0.1);
    let f = sade_f();
    if sade_takes_rand() {
        return rand_with(f, cr);
    }
    return target_to_best_with(f, cr);
}

fn sade_record(mutation: Mutation, outcome: Outcome) {
    if outcome.evaluated && sade_takes_rand() {
        tally(0u, 1.0);
    }
    if outcome.improved {
        tally(select(2u, 1u, sade_takes_rand()), 1.0);
        tally(3u, mutation.cr);
    }
}
