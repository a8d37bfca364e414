// A Lorentzian peak on a sloping background. x is its height, centre and half width, then the
// background's level and slope. A row is a frequency and the signal measured there.

fn term(x: Point, row: Row) -> Real {
    let detuning = (row[0] - x[1]) / x[2];
    let model = x[0] / (1.0 + detuning * detuning) + x[3] + x[4] * row[0];
    let residual = model - row[1];
    return residual * residual;
}
