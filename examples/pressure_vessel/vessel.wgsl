// A cylinder with hemispherical heads. Lengths are in inches.

const PI = 3.141592653589793;
// Plate is rolled in sixteenths of an inch.
const PLATE = 0.0625;
// 750 cubic feet.
const VOLUME = 1296000.0;

struct Vessel {
    shell: Real,
    head: Real,
    radius: Real,
    length: Real,
}

fn vessel(x: Point) -> Vessel {
    return Vessel(PLATE * x[0], PLATE * x[1], x[2], x[3]);
}

// The cost of material, forming and welding.
fn objective(x: Point) -> Real {
    let v = vessel(x);
    return 0.6224 * v.shell * v.radius * v.length
        + 1.7781 * v.head * v.radius * v.radius
        + v.shell * v.shell * (3.1661 * v.length + 19.84 * v.radius);
}

// Each is to be 0 or less. Inches and cubic inches can stand side by side.
fn inequalities(x: Point) -> array<Real, 3> {
    let v = vessel(x);
    let volume = PI * v.radius * v.radius * (v.length + 4.0 / 3.0 * v.radius);
    return array<Real, 3>(0.0193 * v.radius - v.shell, 0.00954 * v.radius - v.head, VOLUME - volume);
}
