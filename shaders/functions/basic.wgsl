// The basic functions of the CEC reports. Twin: src/suite/function/basic.rs.

const SUITE_INVERSE_PI: Real = 0.3183098861837907;
const SUITE_E: Real = 2.718281828459045;
const SUITE_SCHWEFEL_BEST: Real = 420.968746359982;
const SUITE_SCHWEFEL_ROOT: Real = 20.51752290994169;
const SUITE_SCHWEFEL_SINE: Real = 0.9952826448406928;
const SUITE_SCHWEFEL_PEAK: Real = 418.9828872724337;

// The two sums that a basic function accumulates over its variables.
struct suite_Sums {
    first: Vector,
    second: Vector,
}

fn suite_rosenbrock(left: Vector, right: Vector) -> Vector {
    let wall = left * (left + 2.0) - right;
    return 100.0 * wall * wall + left * left;
}

fn suite_schwefel(z: Vector) -> Vector {
    let size = abs(z);
    let offset = size - SUITE_SCHWEFEL_BEST;
    let waves = suite_harmonics(offset / (sqrt(size) + SUITE_SCHWEFEL_ROOT) * (0.5 * SUITE_INVERSE_PI));
    let swing = 2.0 * waves[0] + (4.0 / SUITE_SCHWEFEL_ROOT) * waves[1];
    let value = SUITE_SCHWEFEL_SINE * (size * swing - offset);
    return select(value, 2.0 * SUITE_SCHWEFEL_PEAK - value, z < Vector());
}

// The summands of four variables z_i, where `left` holds z_(i-1). All basic functions share one
// sine, because a software adapter executes every branch of a composition.
fn suite_summands(basic: u32, z: Vector, left: Vector, factors: Vector) -> suite_Sums {
    var first = z * z;
    var angle = z;
    if basic == SUITE_ELLIPTIC {
        first *= factors;
    } else if basic == SUITE_GRIEWANK {
        angle *= factors;
    } else if basic == SUITE_ROSENBROCK || basic == SUITE_GRIEWANK_ROSENBROCK {
        first = suite_rosenbrock(left, z);
        angle = first * (0.5 * SUITE_INVERSE_PI);
    } else if basic == SUITE_SCAFFER {
        first += left * left;
        first = select(first, Vector(1e21), first > Vector(1e21));
        angle = sqrt(first) * SUITE_INVERSE_PI;
    }
    var phase = suite_fraction(angle);
    if basic == SUITE_ACKLEY {
        phase = suite_guarded_fraction(angle);
    }
    let wave = suite_sine_squared(phase);
    if basic == SUITE_GRIEWANK_ROSENBROCK {
        first = first * (first * 0.00025) + 2.0 * wave;
    } else if basic == SUITE_SCAFFER {
        let growth = first * 0.001;
        first = (wave + growth * (1.0 + 0.5 * growth)) / ((1.0 + growth) * (1.0 + growth));
    } else if basic == SUITE_WEIERSTRASS {
        first = suite_weierstrass(z);
    } else if SUITE_HAS_SCHWEFEL {
        first = suite_schwefel(z);
    } else if basic == SUITE_LARGEST {
        return suite_Sums(abs(z), abs(z));
    }
    return suite_Sums(first, select(wave, 2.0 * wave, basic == SUITE_GRIEWANK));
}

// Combines two partial values of the second sum in `suite_Sums`: for Griewank, 1 - Π cos.
fn suite_join(basic: u32, one: Vector, other: Vector) -> Vector {
    if basic == SUITE_GRIEWANK {
        return one + other * (1.0 - one);
    }
    return select(one + other, max(one, other), basic == SUITE_LARGEST);
}

fn suite_finish(basic: u32, sums: vec2<Real>, size: u32) -> Real {
    if basic == SUITE_RASTRIGIN {
        return sums.x + 20.0 * sums.y;
    } else if basic == SUITE_GRIEWANK {
        return sums.x * 0.00025 + sums.y;
    } else if basic == SUITE_ACKLEY {
        let means = sums / Real(size);
        return -20.0 * real_expm1(-0.2 * sqrt(means.x)) - SUITE_E * real_expm1(-2.0 * means.y);
    } else if basic == SUITE_LARGEST {
        return select(sums.y, sums.x, real_is_nan(sums.x));
    }
    return sums.x;
}
