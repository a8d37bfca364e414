// Ackley's function: a funnel covered in local minima, with its floor of 0 at the origin.

const TAU = 6.283185307179586;
const E = 2.718281828459045;

fn objective(x: Point) -> Real {
    var squares: Real = 0.0;
    var waves: Real = 0.0;
    for (var i = 0u; i < DIM; i++) {
        squares += x[i] * x[i];
        waves += cos(TAU * x[i]);
    }
    return 20.0 - 20.0 * exp(-0.2 * sqrt(squares / Real(DIM))) + E - exp(waves / Real(DIM));
}
