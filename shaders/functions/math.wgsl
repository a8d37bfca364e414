// Sines of πt, for which range reduction is exact. Twin: src/suite/function/math.rs.

// sin(pi t) for t in [-1/2, 1/2].
fn suite_sine(t: Vector) -> Vector {
    let u = t * t;
    let square = u * u;
    let low = (SUITE_SINE[0] + u * SUITE_SINE[1]) + square * (SUITE_SINE[2] + u * SUITE_SINE[3]);
    var high = Vector(SUITE_SINE[4]);
    if SUITE_DOUBLE {
        high = (SUITE_SINE[4] + u * SUITE_SINE[5]) + square * (SUITE_SINE[6] + u * SUITE_SINE[7]);
    }
    return t * (low + square * square * high);
}

fn suite_fraction(t: Vector) -> Vector {
    if !SUITE_DOUBLE {
        return t - round(t);
    }
    // Lavapipe's f64 `round` is wrong past 2^24. These steps on |t| are all exact.
    let above = abs(t) - floor(abs(t));
    let nearest = select(above, above - 1.0, above > Vector(0.5));
    return select(nearest, -nearest, t < Vector());
}

// t - round(t), but never smaller in magnitude than the rounding error of t.
fn suite_guarded_fraction(t: Vector) -> Vector {
    let blur = min(abs(t) * SUITE_EPSILON, Vector(0.25));
    let fraction = suite_fraction(t);
    return select(fraction, blur, abs(fraction) < blur);
}

// sin^2(pi t) for t in [-1/2, 1/2].
fn suite_sine_squared(t: Vector) -> Vector {
    let sine = suite_sine(t);
    return sine * sine;
}

// sin^2(pi t) and sin(pi t) cos(pi t).
fn suite_harmonics(t: Vector) -> array<Vector, 2> {
    let fraction = suite_guarded_fraction(t);
    let sine = suite_sine(fraction);
    return array(sine * sine, sine * suite_sine(0.5 - abs(fraction)));
}

// The triple-angle identity: maps u = 4 sin^2(a) to 4 sin^2(3 a).
fn suite_triple(u: Vector) -> Vector {
    let factor = 3.0 - u;
    return u * (factor * factor);
}

// Weierstrass's function less its value at 0: 21 terms, in three groups of seven.
fn suite_weierstrass(t: Vector) -> Vector {
    let phase = suite_guarded_fraction(t);
    var frequency = Real(1.0);
    var weight = Real(0.5);
    var sum = Vector();
    for (var run = 0u; run < 3u; run++) {
        let u0 = 4.0 * suite_sine_squared(suite_fraction(phase * frequency));
        let u1 = suite_triple(u0);
        let u2 = suite_triple(u1);
        let u3 = suite_triple(u2);
        let u4 = suite_triple(u3);
        let u5 = suite_triple(u4);
        let u6 = suite_triple(u5);
        let late = u3 + 0.5 * (u4 + 0.5 * (u5 + 0.5 * u6));
        sum += weight * (u0 + 0.5 * (u1 + 0.5 * (u2 + 0.5 * late)));
        weight *= 0.0078125;
        frequency *= 2187.0;
    }
    return sum;
}

// Rounds t to a multiple of 1/2, with ties away from zero, wherever |offset| >= 1/2.
fn suite_round_to_half(t: Vector, offset: Vector) -> Vector {
    let size = 0.5 * floor(2.0 * abs(t) + 0.5);
    return select(select(size, -size, t < Vector()), t, abs(offset) < Vector(0.5));
}
