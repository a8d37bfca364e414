// Making a trial, four genes at a time. Twin: src/engine/cpu/trial.rs.

// Every differential variation is a choice of five rows of the old generation:
// donor = base + scale * (guide - base + plus - minus), crossed with `mate`.
// The trial then competes with `parent`, which is either `base` or `mate`.
struct Recipe {
    parent: u32,
    base: u32,
    guide: u32,
    plus: u32,
    minus: u32,
    mate: u32,
    scale: f32,
    rate: f32,
}

// What the survival rule makes of a trial: whether it is kept, whether it counts as a success,
// and if so how much better it is than its parent.
struct Judgement {
    accepted: bool,
    improved: bool,
    gain: Real,
}

// How a trial fared. One that was not evaluated is not judged.
struct Verdict {
    tried: bool,
    evaluated: bool,
    accepted: bool,
    improved: bool,
    gain: Real,
}

const REPAIR_MIDPOINT = 0u;
const REPAIR_REDRAW = 1u;
const REPAIR_SKIP = 3u;

// Set by a variation whose trial is not to be evaluated.
var<private> strayed: bool;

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

// Sums and differences are taken at a 16th of the size, which is exact and cannot overflow.
// The `max` changes nothing, but stops a driver from factoring the 16th back out.
fn shrink(genes: Vector) -> Vector {
    return max(genes * 0.0625, Vector(lowest));
}

fn is_whole(chunk: u32) -> vec4<bool> {
    return (constants.kind[chunk] == Vector(1.0)) | (constants.kind[chunk] == Vector(3.0));
}

fn uniform_genes(lower: Vector, upper: Vector, chunk: u32) -> Vector {
    let share = unit_genes(draw_genes(DRAW_PLACE, chunk));
    var genes = 16.0 * (shrink(lower) + share * (shrink(upper) - shrink(lower)));
    if INTEGERS {
        genes = select(genes, lower + floor(share * (upper - lower + 1.0)), is_whole(chunk));
    }
    if LOGARITHMS {
        let grown = clamp(grow(lower, share * half_log_ratio(upper, lower)), lower, upper);
        genes = select(genes, round_genes(grown, chunk), is_logarithmic(chunk));
    }
    return clamp(genes, lower, upper);
}

fn seed_genes(chunk: u32) -> Vector {
    if individual < task.given {
        return old_chunk(slot(), chunk);
    }
    return uniform_genes(constants.start_lower[chunk], constants.start_upper[chunk], chunk);
}

// Whole-number genes round up with a chance equal to their fraction, so small steps still count.
fn round_genes(genes: Vector, chunk: u32) -> Vector {
    if !INTEGERS {
        return genes;
    }
    let down = floor(genes);
    let up = unit_genes(draw_genes(DRAW_ROUND, chunk)) < genes - down;
    return select(genes, select(down, down + 1.0, up), is_whole(chunk));
}

fn repair_genes(genes: Vector, parent: Vector, chunk: u32) -> Vector {
    let lower = constants.lower[chunk];
    let upper = constants.upper[chunk];
    let clipped = clamp(genes, lower, upper);
    var repaired = clipped;
    if task.repair == REPAIR_MIDPOINT {
        var halfway = 8.0 * (shrink(parent) + shrink(clipped));
        if LOGARITHMS {
            halfway = select(halfway, sign(parent) * sqrt(abs(parent)) * sqrt(abs(clipped)), is_logarithmic(chunk));
        }
        repaired = clamp(halfway, lower, upper);
    }
    if REDRAWS && task.repair == REPAIR_REDRAW {
        repaired = uniform_genes(constants.range_lower[chunk], constants.range_upper[chunk], chunk);
    }
    return round_genes(select(genes, repaired, clipped != genes), chunk);
}

// Binomial crossover: which genes come from the donor.
fn crossed_genes(rate: f32, chunk: u32) -> vec4<bool> {
    let by_chance = (draw_genes(DRAW_CROSS, chunk) >> vec4(8u)) <= vec4(u32(rate * 0x1p24));
    return by_chance | (gene_numbers(chunk) == vec4(below(draw(DRAW_FORCED), DIM)));
}

fn differential_genes(recipe: Recipe, parent: Vector, chunk: u32) -> Vector {
    let is_base = recipe.parent == recipe.base;
    let other = old_chunk(select(recipe.base, recipe.mate, is_base), chunk);
    let base = select(other, parent, is_base);
    let mate = select(parent, other, is_base);
    let guide = old_chunk(recipe.guide, chunk);
    let plus = old_chunk(recipe.plus, chunk);
    let minus = old_chunk(recipe.minus, chunk);
    let pull = shrink(guide) - shrink(base);
    let spread = shrink(plus) - shrink(minus);
    var donor = 16.0 * (shrink(base) + Real(recipe.scale) * (pull + spread));
    if LOGARITHMS {
        let half = Real(recipe.scale) * (half_log_ratio(guide, base) + half_log_ratio(plus, minus));
        donor = select(donor, grow(base, half), is_logarithmic(chunk));
    }
    return repair_genes(select(mate, donor, crossed_genes(recipe.rate, chunk)), parent, chunk);
}
