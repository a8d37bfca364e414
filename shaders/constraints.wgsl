// Provides `violation_bits`: the weighted sum of a trial's constraint violations.
// Uses `constraint` (objective/: equalities first), `task` and `individual` (control.wgsl).
// Twin: src/problem/constraints.rs.

fn violation_bits() -> Bits {
    var sum: Real = 0.0;
    var missed = false;
    var failed = false;
    for (var index = 0u; index < CONSTRAINTS; index++) {
        let bits = constraint(index);
        if task.plan.keeps_constraints != 0u {
            let first = task.new_scalars + task.first_aux + task.plan.size * OBJECTIVES;
            scalars[first + individual * CONSTRAINTS + index] = bits;
        }
        if !SEPARATE {
            return bits;
        }
        // Decided on the bits, so that no driver can round or flush a point into being feasible.
        let magnitude = bits & MAGNITUDE_BITS;
        let allowed = select(Bits(), EQUALITY_TOLERANCE, index < EQUALITIES);
        failed = failed || magnitude > INFINITY_BITS;
        if magnitude > allowed && (index < EQUALITIES || bits < SIGN_BIT) {
            let weight = Real(bitcast<f32>(control.lookup[task.plan.weights + index]));
            sum += weight * (bitcast<Real>(magnitude) - bitcast<Real>(allowed));
            missed = true;
        }
    }
    let least = select(Bits(), LEAST_NORMAL_BITS, missed);
    return select(max(bitcast<Bits>(sum), least), INFINITY_BITS, failed);
}
