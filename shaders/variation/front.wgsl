// Multi-objective ADEpBX. Interface: as adepbx.wgsl, with `front_genes`; it also uses trial.wgsl
// and score.wgsl. Host: src/algorithm/pareto/mod.rs. Twin: src/engine/cpu/variation/front.rs.

struct FrontParameters { cauchy_floor: f32, single_share: f32, jump_octaves: f32 }

// The number of positions around a mate that form its mating neighbourhood.
const NEIGHBOURHOOD = 11u;
// The fraction of single-variable trials that take a Gaussian jump, and its largest σ as a fraction
// of the range. Differences cannot move a variable on which the whole population agrees.
const JUMP_SHARE = 0.45;
const JUMP_SIZE = 0.1;
// The fraction that take a long jump, to regain a lost part of a disconnected front, and its σ.
const LONG_JUMP_SHARE = 0.1;
const LONG_JUMP_SIZE = 0.5;

fn front_parameters() -> FrontParameters {
    let values = task.plan.parameters;
    return FrontParameters(values[0], values[1], values[2]);
}

// Whether the trial changes a single variable, and is in the first `share` of such trials.
fn is_single(share: f32) -> bool {
    return unit(draw(DRAW_CHOICE)) < share * front_parameters().single_share;
}

fn front_mutation() -> Mutation {
    let size = task.plan.size;
    let mate = lookup_word(2u * size + individual % task.plan.entries);
    let single = is_single(1.0);
    let is_local = !single && unit(draw(DRAW_CHOICE + 1u)) < 0.5;
    let width = select(size, min(size, NEIGHBOURHOOD), is_local);
    let first = min(max(mate, width / 2u) - width / 2u, size - width);
    let base = first + below(draw(DRAW_BASE), width);
    let one = first + below(draw(DRAW_GUIDE), width);
    let other = first + below(draw(DRAW_GUIDE + 1u), width);
    let guide = select(one, other, lookup_word(size + other) < lookup_word(size + one));
    let r1 = below(draw(DRAW_R1), width);
    let r2 = other_than(draw(DRAW_R2), width, r1);
    var f = cauchy_f(task.plan.scale_factor, front_parameters().cauchy_floor);
    if is_single(JUMP_SHARE) {
        let jump = JUMP_SIZE * exp2(-front_parameters().jump_octaves * unit(draw(DRAW_CR)));
        f = select(jump, LONG_JUMP_SIZE, is_single(LONG_JUMP_SHARE)) * normal_from(stream, DRAW_F);
    }
    let cr = select(normal_cr(stream, task.plan.crossover_rate, 0.1), 0.0, single);
    return Mutation(
        lookup_word(mate), lookup_word(base), lookup_word(guide), lookup_word(first + r1),
        lookup_word(first + r2), lookup_word(mate), f, cr,
    );
}

fn front_genes(mutation: Mutation, parent: Vector, chunk: u32) -> Vector {
    if !is_single(JUMP_SHARE) {
        return de_trial_genes(mutation, parent, chunk);
    }
    let lower = constants.range_lower[chunk];
    let upper = constants.range_upper[chunk];
    var moved =
        16.0 * (sixteenth(parent) + Real(mutation.f) * (sixteenth(upper) - sixteenth(lower)));
    if LOGARITHMS {
        let grown = grow(parent, Real(mutation.f) * half_log_ratio(upper, lower));
        moved = select(moved, grown, is_logarithmic(chunk));
    }
    let is_j_rand = gene_numbers(chunk) == vec4(below(draw(DRAW_J_RAND), DIM));
    return repair_genes(select(parent, moved, is_j_rand), parent, chunk);
}

fn front_record(mutation: Mutation, outcome: Outcome) {
    let aux = 2u * (task.plan.size * OBJECTIVES + individual);
    set_aux(aux, Real(mutation.f));
    set_aux(aux + 1u, Real(select(mutation.cr, -1.0, is_single(1.0))));
    let row = lookup_word(individual);
    copy_row(row, individual);
    set_score(individual, old_score(row));
    for (var index = row_lane; index < OBJECTIVES; index += ROW_LANES) {
        let bits = scalars[task.old_scalars + task.first_aux + row * OBJECTIVES + index];
        scalars[task.new_scalars + task.first_aux + individual * OBJECTIVES + index] = bits;
    }
}
