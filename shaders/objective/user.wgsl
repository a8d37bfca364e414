// Adapts a user's `objective`, which one thread evaluates whole.

alias Datum = Vector;

fn objective_share() -> Vector {
    return Vector();
}

fn objective_score(total: Vector) -> Score {
    load_point();
    open_own_stream();
    let value = point_value();
    load_constraints();
    return make_score(bitcast<Bits>(value), violation_bits());
}
