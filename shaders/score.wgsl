// Compares, loads and stores scores and auxiliary values. Scores are compared as integers, because
// drivers assume that NaN never occurs. Uses `task` and `row_lane` (control.wgsl).
// Twin: src/problem/score.rs.

struct Score {
    value: Bits,
    violation: Bits,
}

const SCALARS_PER_SCORE = 1u + u32(CONSTRAINED);

// An integer that orders like the number, with both zeros equal and every NaN last.
fn ordered_key(bits: Bits) -> Bits {
    let magnitude = bits & MAGNITUDE_BITS;
    let key = select(SIGN_BIT + magnitude, SIGN_BIT - magnitude, bits >= SIGN_BIT);
    return select(key, LAST_KEY, magnitude > INFINITY_BITS);
}

// The key that sketches rank by. The host ranks infeasible points itself.
fn rank_key(score: Score) -> Bits {
    return select(ordered_key(score.value), LAST_KEY, score.violation != 0);
}

// Whether a constrained problem's value is NaN or +∞.
fn lacks_value(value: Bits) -> bool {
    return CONSTRAINED && ordered_key(value) >= ordered_key(INFINITY_BITS);
}

// Orders like the violation, with every point that lacks a value last.
fn violation_key(score: Score) -> Bits {
    return select(score.violation, score.violation | SIGN_BIT, lacks_value(score.value));
}

fn beats(a: Score, b: Score) -> bool {
    let by_value = ordered_key(a.value) < ordered_key(b.value);
    let first = violation_key(a);
    let second = violation_key(b);
    return select(first < second, by_value, first == second);
}

fn make_score(value: Bits, violation: Bits) -> Score {
    let minimized = select(value, value ^ SIGN_BIT, control.header.maximize != 0u);
    if !CONSTRAINED {
        return Score(minimized, 0);
    }
    let is_nan = (violation & MAGNITUDE_BITS) > INFINITY_BITS;
    let positive = select(violation, 0, violation >= SIGN_BIT);
    // A point that lacks a value is never feasible: it gets at least the least normal number.
    let least = select(Bits(), MAGNITUDE_BITS - INFINITY_BITS + 1, lacks_value(minimized));
    return Score(minimized, select(max(positive, least), INFINITY_BITS, is_nan));
}

fn unevaluated() -> Score {
    return Score(NAN_BITS, select(Bits(), INFINITY_BITS, CONSTRAINED));
}

fn old_score(index: u32) -> Score {
    let scalar = task.old_scalars + index * SCALARS_PER_SCORE;
    var score = Score(scalars[scalar], 0);
    if CONSTRAINED {
        score.violation = scalars[scalar + 1u];
    }
    return score;
}

fn set_score(index: u32, score: Score) {
    if row_lane == 0u {
        let scalar = task.new_scalars + index * SCALARS_PER_SCORE;
        scalars[scalar] = score.value;
        if CONSTRAINED {
            scalars[scalar + 1u] = score.violation;
        }
    }
}

fn old_aux(index: u32) -> Real {
    return bitcast<Real>(scalars[task.old_scalars + task.first_aux + index]);
}

fn set_aux(index: u32, aux: Real) {
    if row_lane == 0u {
        scalars[task.new_scalars + task.first_aux + index] = bitcast<Bits>(aux);
    }
}
