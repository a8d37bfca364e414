// A basic function of shifted, rotated variables. Twin: src/suite/function/term.rs.
// A chunk is a vec4 of four consecutive variables. The loop cap is Mesa's limit of 65 535 loop
// iterations for each invocation.

// Written by `Source::term` in src/suite/function/shader.rs. The last four fields index constants.
struct suite_Term {
    basic: u32,
    transform: u32,
    size: u32,
    scale: Real,
    gathered: bool,
    shifted: bool,
    rotated: bool,
    order: u32,
    shift: u32,
    matrix: u32,
    factors: u32,
}

// A small matrix's input is cached. Any other is recomputed at each use, because a long private
// array takes drivers many seconds to compile, and in f64 overflows a GPU's registers.
const SUITE_KEEPS_INPUT = SUITE_SMALL && !(ON_CARD && SUITE_DOUBLE);
var<private> suite_input: array<Vector, select(1u, SUITE_ROWS, SUITE_KEEPS_INPUT)>;

fn suite_chunks(term: suite_Term) -> u32 {
    return (term.size + 3u) / 4u;
}

fn suite_point(chunk: u32) -> Vector {
    let x = trial_chunk(chunk);
    if SUITE_STEPPED {
        return suite_round_to_half(x, x - constant(SUITE_STEP_CENTRE + chunk));
    }
    return x;
}

fn suite_shifted(term: suite_Term, chunk: u32) -> Vector {
    var x: Vector;
    if term.gathered {
        let at = vec4<u32>(constant(term.order + chunk));
        x = Vector(trial_gene(at.x), trial_gene(at.y), trial_gene(at.z), trial_gene(at.w));
        x = select(Vector(), x, 4u * chunk + vec4(0u, 1u, 2u, 3u) < vec4(term.size));
    } else {
        x = suite_point(chunk);
    }
    if term.shifted {
        x -= constant(term.shift + chunk);
    }
    return x * term.scale;
}

// Four entries of the matrix's input. Padding repeats earlier entries, and is multiplied by zero.
fn suite_row(term: suite_Term, row: u32) -> Vector {
    let shifted = suite_shifted(term, row % suite_chunks(term));
    if SUITE_HARMONIC {
        let waves = suite_harmonics(shifted);
        return select(waves[1], waves[0], row < suite_chunks(term));
    }
    return shifted;
}

fn suite_load(term: suite_Term) {
    for (var row = 0u; row < SUITE_ROWS; row++) {
        suite_input[row] = suite_row(term, row);
    }
}

fn suite_tile(x: Vector, at: u32) -> Vector {
    return (x.x * constant(at) + x.y * constant(at + 1u))
        + (x.z * constant(at + 2u) + x.w * constant(at + 3u));
}

// Four entries of z M. A large M takes four 4×4 tiles an iteration, to stay under the loop cap.
fn suite_multiply(term: suite_Term, chunk: u32) -> Vector {
    var z = Vector();
    for (var row = 0u; row < SUITE_ROWS; row += select(4u, 1u, SUITE_SMALL)) {
        let at = term.matrix + 4u * (SUITE_ROWS * chunk + row);
        if SUITE_KEEPS_INPUT {
            z += suite_tile(suite_input[row], at);
        } else if SUITE_SMALL {
            z += suite_tile(suite_row(term, row), at);
        } else {
            z += suite_tile(suite_row(term, row), at) + suite_tile(suite_row(term, row + 1u), at + 4u);
            z += suite_tile(suite_row(term, row + 2u), at + 8u) + suite_tile(suite_row(term, row + 3u), at + 12u);
        }
    }
    return z;
}

fn suite_argument(term: suite_Term, chunk: u32) -> Vector {
    var z: Vector;
    if term.rotated {
        z = suite_multiply(term, chunk);
    } else {
        z = suite_shifted(term, chunk);
    }
    if term.transform == SUITE_WARP_LESS_ONE {
        return z - 1.0;
    } else if term.transform == SUITE_WARP_STEP {
        return suite_round_to_half(z, z);
    }
    return z;
}

// The basic function's two sums over the chunks in [begin, end).
fn suite_sums(term: suite_Term, begin: u32, end: u32) -> vec2<Real> {
    let basic = term.basic;
    let ring = basic == SUITE_GRIEWANK_ROSENBROCK || basic == SUITE_SCAFFER;
    let open = basic == SUITE_ROSENBROCK;
    let pairs_up = ring || open;
    let counts_all = !pairs_up && term.size % 4u == 0u;
    if term.rotated && SUITE_KEEPS_INPUT {
        suite_load(term);
    }
    var sums = suite_Sums();
    var carry = Real(0.0);
    // Iteration n takes chunk n - 1. A function of pairs starts one early, to get z_(i-1).
    for (var next = begin + u32(!pairs_up); next <= end; next++) {
        let chunk = select(next, suite_chunks(term), pairs_up && next == 0u) - 1u;
        var z = suite_argument(term, chunk);
        if basic == SUITE_PREFIX {
            z += Vector(0.0, z.xyz);
            z += Vector(0.0, 0.0, z.xy) + carry;
        }
        let left = Vector(carry, z.xyz);
        carry = select(z.w, z[(term.size - 1u) % 4u], next == 0u);
        var factors = Vector();
        if basic == SUITE_ELLIPTIC || basic == SUITE_GRIEWANK {
            factors = constant(term.factors + chunk);
        }
        let summands = suite_summands(basic, z, left, factors);
        // Masks out the padding, the early iteration, and for Rosenbrock the pair (z_D, z_1).
        let index = 4u * chunk + vec4(0u, 1u, 2u, 3u);
        let inside = (index < vec4(select(0u, term.size, next > begin))) & (index >= vec4(u32(open)));
        let counted = inside | vec4(counts_all);
        sums.first += select(Vector(), summands.first, counted);
        sums.second = suite_join(basic, sums.second, select(Vector(), summands.second, counted));
    }
    let pairs = suite_join(basic, sums.second, sums.second.zwxy);
    let first = (sums.first.x + sums.first.z) + (sums.first.y + sums.first.w);
    return vec2(first, suite_join(basic, pairs, pairs.yxwz).x);
}

fn suite_value(term: suite_Term) -> Real {
    return suite_finish(term.basic, suite_sums(term, 0u, suite_chunks(term)), term.size);
}
