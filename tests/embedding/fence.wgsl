fn violation(x: Point) -> Real {
    return 2.0 - x[0];
}
