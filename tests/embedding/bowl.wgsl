fn objective(x: Point) -> Real {
    var sum: Real = 0.0;
    for (var i = 0u; i < DIM; i++) {
        sum += (x[i] - 1.0) * (x[i] - 1.0);
    }
    return sum;
}
