// Initialisation, mutation, crossover and bound repair, one chunk of four genes at a time.
// Uses random.wgsl, logarithmic.wgsl and the globals of control.wgsl. Twin:
// src/engine/cpu/trial.rs.

// Rows of the old generation, with F and Cr: donor = base + F (guide - base + r1 - r2). The trial
// is the donor crossed with `mate`. It competes with `parent`, the target vector (`target` is
// reserved in WGSL), which is either `base` or `mate`.
struct Mutation {
    parent: u32,
    base: u32,
    guide: u32,
    r1: u32,
    r2: u32,
    mate: u32,
    f: f32,
    cr: f32,
}

// The survival rule's decision: whether the trial survives, whether it counts as a success for
// parameter adaptation, and its improvement on the parent.
struct Selection {
    accepted: bool,
    improved: bool,
    gain: Real,
}

// What became of a trial. `tried` means within the budget; only an evaluated trial can survive.
struct Outcome {
    tried: bool,
    evaluated: bool,
    accepted: bool,
    improved: bool,
    gain: Real,
}

const REPAIR_MIDPOINT = 0u;
const REPAIR_REDRAW = 1u;
const REPAIR_SKIP = 3u;

// Set by a variation whose trial is out of bounds and is not to be evaluated.
var<private> out_of_bounds: bool;

fn old_chunk(index: u32, chunk: u32) -> Vector {
    return load_chunk(task.old_rows + index, chunk);
}

fn set_chunk(index: u32, chunk: u32, genes: Vector) {
    store_chunk(task.new_rows + index, chunk, genes);
}

fn copy_row(old_index: u32, new_index: u32) {
    for (var chunk = row_lane; chunk < CHUNKS; chunk += ROW_LANES) {
        set_chunk(new_index, chunk, old_chunk(old_index, chunk));
    }
}

// Sums and differences are taken on x / 16, which is exact and cannot overflow. The `max` changes
// nothing, but stops a driver from factoring the division back out. Its bound is known only at run
// time, because under fast math, as on Metal, a compiler drops a `max` with the lowest float.
fn sixteenth(genes: Vector) -> Vector {
    return max(genes * 0.0625, Vector(lowest * Real(min(control.header.six, 1u))));
}

fn is_integer(chunk: u32) -> vec4<bool> {
    return (constants.kind[chunk] == Vector(1.0)) | (constants.kind[chunk] == Vector(3.0));
}

fn uniform_genes(lower: Vector, upper: Vector, chunk: u32) -> Vector {
    let share = unit_genes(draw_genes(DRAW_UNIFORM, chunk));
    var genes = 16.0 * (sixteenth(lower) + share * (sixteenth(upper) - sixteenth(lower)));
    if INTEGERS {
        genes = select(genes, lower + floor(share * (upper - lower + 1.0)), is_integer(chunk));
    }
    if LOGARITHMS {
        let grown = clamp(grow(lower, share * half_log_ratio(upper, lower)), lower, upper);
        genes = select(genes, round_genes(grown, chunk), is_logarithmic(chunk));
    }
    return clamp(genes, lower, upper);
}

fn initial_genes(chunk: u32) -> Vector {
    if individual < task.given {
        return old_chunk(slot(), chunk);
    }
    return uniform_genes(constants.start_lower[chunk], constants.start_upper[chunk], chunk);
}

// Stochastic rounding: an integer gene rounds up with a probability equal to its fraction.
fn round_genes(genes: Vector, chunk: u32) -> Vector {
    if !INTEGERS {
        return genes;
    }
    let down = floor(genes);
    let up = unit_genes(draw_genes(DRAW_ROUND, chunk)) < genes - down;
    return select(genes, select(down, down + 1.0, up), is_integer(chunk));
}

fn repair_genes(genes: Vector, parent: Vector, chunk: u32) -> Vector {
    let lower = constants.lower[chunk];
    let upper = constants.upper[chunk];
    let clipped = clamp(genes, lower, upper);
    var repaired = clipped;
    if task.repair == REPAIR_MIDPOINT {
        var halfway = 8.0 * (sixteenth(parent) + sixteenth(clipped));
        if LOGARITHMS {
            let geometric_mean = sign(parent) * sqrt(abs(parent)) * sqrt(abs(clipped));
            halfway = select(halfway, geometric_mean, is_logarithmic(chunk));
        }
        repaired = clamp(halfway, lower, upper);
    }
    if REDRAWS && task.repair == REPAIR_REDRAW {
        repaired = uniform_genes(constants.range_lower[chunk], constants.range_upper[chunk], chunk);
    }
    return round_genes(select(genes, repaired, clipped != genes), chunk);
}

// Binomial crossover: the genes that come from the donor, always including j_rand.
fn crossed_genes(cr: f32, chunk: u32) -> vec4<bool> {
    let by_chance = (draw_genes(DRAW_CROSS, chunk) >> vec4(8u)) <= vec4(u32(cr * 0x1p24));
    return by_chance | (gene_numbers(chunk) == vec4(below(draw(DRAW_J_RAND), DIM)));
}

fn de_trial_genes(mutation: Mutation, parent: Vector, chunk: u32) -> Vector {
    let is_base = mutation.parent == mutation.base;
    let other = old_chunk(select(mutation.base, mutation.mate, is_base), chunk);
    let base = select(other, parent, is_base);
    let mate = select(parent, other, is_base);
    let guide = old_chunk(mutation.guide, chunk);
    let r1 = old_chunk(mutation.r1, chunk);
    let r2 = old_chunk(mutation.r2, chunk);
    let to_guide = sixteenth(guide) - sixteenth(base);
    let difference = sixteenth(r1) - sixteenth(r2);
    var donor = 16.0 * (sixteenth(base) + Real(mutation.f) * (to_guide + difference));
    if LOGARITHMS {
        let half = Real(mutation.f) * (half_log_ratio(guide, base) + half_log_ratio(r1, r2));
        donor = select(donor, grow(base, half), is_logarithmic(chunk));
    }
    return repair_genes(select(mate, donor, crossed_genes(mutation.cr, chunk)), parent, chunk);
}
