// The composition functions of CEC 2005. Twin: src/suite/function/composition.rs.
//
// A thread's share holds Σ w_i f_i in x and Σ w_i in y, over its components i. Each component has
// three constants: (basic function, transform, 1/λ_i, C/f_max_i), (o_i, M_i, factors, noise) and
// (1/(2 D σ_i²), 0, 0, 0).

fn suite_exponent(component: u32) -> Real {
    let centre = u32(constant(SUITE_LIST + 3u * component + 1u).x);
    var sum = Vector();
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        let offset = suite_point(chunk) - constant(centre + chunk);
        sum += offset * offset;
    }
    return ((sum.x + sum.y) + (sum.z + sum.w)) * constant(SUITE_LIST + 3u * component + 2u).x;
}

fn suite_component(component: u32, draw: Real) -> Real {
    let shape = constant(SUITE_LIST + 3u * component);
    let places = constant(SUITE_LIST + 3u * component + 1u);
    let term = suite_Term(
        u32(shape.x), u32(shape.y), DIM, shape.z,
        false, true, SUITE_ROTATED,
        0u, u32(places.x), u32(places.y), u32(places.z),
    );
    return suite_value(term) * shape.w * (1.0 + places.w * draw) + 100.0 * Real(component);
}

fn function_share(lane: u32) -> Vector {
    var exponents: array<Real, SUITE_COMPONENTS>;
    var least = Real(0.0);
    for (var component = 0u; component < SUITE_COMPONENTS; component++) {
        let exponent = suite_exponent(component);
        exponents[component] = exponent;
        least = select(least, exponent, component == 0u || exponent < least);
    }
    let damping = -real_expm1(-10.0 * least);
    var draw = Real(0.0);
    if SUITE_COMPONENT_NOISE {
        draw = noise();
    }
    var share = Vector(0.0, 0.0, 0.0, 1.0);
    for (var component = lane; component < SUITE_COMPONENTS; component += TEAM) {
        let exponent = exponents[component];
        let full = exponent == least || least > SUITE_FAR;
        let weight = select(real_exp(least - exponent) * damping, Real(1.0), full);
        if weight != 0.0 {
            share.x += weight * suite_component(component, draw);
            share.y += weight;
        }
    }
    return share;
}

fn function_value(total: Vector) -> Real {
    var value = total.x / total.y;
    if SUITE_NOISE > 0.0 {
        value *= 1.0 + SUITE_NOISE * noise();
    }
    return value;
}
