// L-SRTDE. Host: src/algorithm/l_srtde.rs, which describes the rows and the lookup.
// Twin: src/engine/cpu/variation/srtde.rs.

struct SrtdeParameters { guides: f32, rank_mass: f32, rank_scale: f32 }

fn srtde_parameters() -> SrtdeParameters {
    return SrtdeParameters(task.plan.parameters[0], task.plan.parameters[1], task.plan.parameters[2]);
}

fn srtde_recipe() -> Recipe {
    let srtde = srtde_parameters();
    let size = task.plan.size;
    let parent = lookup_word(size + below(draw(DRAW_BASE), size));
    let guide = below(draw(DRAW_GUIDE), u32(srtde.guides));
    let minus = other_than(draw(DRAW_MINUS), size, guide);
    // The inverse of the distribution whose weights fall exponentially with rank.
    let depth = -srtde.rank_scale * log(1.0 - srtde.rank_mass * unit(draw(DRAW_PLUS)));
    let rank = min(u32(max(depth, 0.0)), size - 1u);
    var plus = lookup_word(2u * size + rank);
    if plus == parent {
        plus = lookup_word(2u * size + (rank + 1u) % size);
    }
    let scale = clamp(task.plan.scale_factor + 0.02 * normal_from(stream, DRAW_SCALE), 0.0, 1.0);
    let rate = normal_rate(stream, lookup_real(3u * size + below(draw(DRAW_CHOICE), task.plan.entries)), 0.05);
    return Recipe(parent, parent, lookup_word(guide), plus, lookup_word(minus), parent, scale, rate);
}

fn crossed_share(rate: f32) -> f32 {
    var counts = vec4(0u);
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        counts += vec4<u32>(crossed_genes(rate, chunk) & (gene_numbers(chunk) < vec4(DIM)));
    }
    return f32(counts.x + counts.y + counts.z + counts.w) / f32(DIM);
}

fn srtde_record(recipe: Recipe, verdict: Verdict) {
    var share = 0.0;
    if verdict.accepted && row_lane == 0u {
        share = crossed_share(recipe.rate);
    }
    set_note(2u * individual, Real(share));
    set_note(2u * individual + 1u, verdict.gain);
    for (var row = individual; row < 2u * task.plan.size; row += task.plan.size) {
        copy_row(lookup_word(row), row);
        set_score(row, old_score(lookup_word(row)));
    }
}
