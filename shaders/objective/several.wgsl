// Provides `keep_objectives` for multi-objective problems. Uses `objective` (the adapter in this
// folder), `slot` (generation.wgsl) and `task` (control.wgsl). Twin: src/engine/cpu/job.rs.

// Stores the objectives after the scores. Returns the first, or NaN unless all are finite.
fn keep_objectives() -> Bits {
    let sign = select(Bits(), SIGN_BIT, control.header.maximize != 0u);
    var failed = false;
    for (var index = 0u; index < OBJECTIVES; index++) {
        let bits = objective(index);
        scalars[task.new_scalars + task.first_aux + slot() * OBJECTIVES + index] = bits ^ sign;
        failed = failed || (bits & MAGNITUDE_BITS) >= INFINITY_BITS;
    }
    return select(objective(0u), NAN_BITS, failed);
}
