fn term(x: Point, row: Row) -> Real {
    let residual = x[0] + x[1] * row[0] - row[1];
    return residual * residual;
}
