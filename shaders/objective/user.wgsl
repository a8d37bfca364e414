// Adapts a user's `objective`, which one thread evaluates whole.

alias Datum = Vector;

fn objective_share() -> Vector {
    return Vector();
}

fn objective_score(total: Vector) -> Score {
    load_point();
    return make_score(bitcast<Bits>(point_value()), bitcast<Bits>(point_violation()));
}
