// L-SRTDE. Interface: as adepbx.wgsl; it also uses trial.wgsl and score.wgsl.
// Host: src/algorithm/population/l_srtde.rs. Twin: src/engine/cpu/variation/srtde.rs.

struct SrtdeParameters { guides: f32, rank_mass: f32, rank_scale: f32 }

fn srtde_parameters() -> SrtdeParameters {
    let values = task.plan.parameters;
    return SrtdeParameters(values[0], values[1], values[2]);
}

fn srtde_mutation() -> Mutation {
    let srtde = srtde_parameters();
    let size = task.plan.size;
    let parent = lookup_word(size + below(draw(DRAW_BASE), size));
    let guide = below(draw(DRAW_GUIDE), u32(srtde.guides));
    let r2 = other_than(draw(DRAW_R2), size, guide);
    // Rank-based selection, by inverting the CDF of weights that fall exponentially with rank.
    let depth = -srtde.rank_scale * log(1.0 - srtde.rank_mass * unit(draw(DRAW_R1)));
    let rank = min(u32(max(depth, 0.0)), size - 1u);
    var r1 = lookup_word(2u * size + rank);
    if r1 == parent {
        r1 = lookup_word(2u * size + (rank + 1u) % size);
    }
    let f = clamp(task.plan.scale_factor + 0.02 * normal_from(stream, DRAW_F), 0.0, 1.0);
    let memory = 3u * size + below(draw(DRAW_CHOICE), task.plan.entries);
    let cr = normal_cr(stream, lookup_real(memory), 0.05);
    return Mutation(parent, parent, lookup_word(guide), r1, lookup_word(r2), parent, f, cr);
}

fn actual_cr(cr: f32) -> f32 {
    var counts = vec4(0u);
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        counts += vec4<u32>(crossed_genes(cr, chunk) & (gene_numbers(chunk) < vec4(DIM)));
    }
    return f32(counts.x + counts.y + counts.z + counts.w) / f32(DIM);
}

fn srtde_record(mutation: Mutation, outcome: Outcome) {
    var share = 0.0;
    if outcome.accepted && row_lane == 0u {
        share = actual_cr(mutation.cr);
    }
    set_aux(2u * individual, Real(share));
    set_aux(2u * individual + 1u, outcome.gain);
    for (var row = individual; row < 2u * task.plan.size; row += task.plan.size) {
        copy_row(lookup_word(row), row);
        set_score(row, old_score(lookup_word(row)));
    }
}
