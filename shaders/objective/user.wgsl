// Provides `objective_*` for a user's `objective` or `objectives`, which one invocation evaluates.
// Uses point.wgsl, constraints.wgsl and the hooks of src/engine/gpu/program.rs.

alias Datum = Vector;

fn objective_share() -> Vector {
    return Vector();
}

fn objective_score(total: Vector) -> Score {
    load_point();
    open_own_stream();
    let value = point_bits();
    load_constraints();
    return make_score(value, violation_bits());
}
