// A weighted sum over groups, plus a term of the other variables. Twin: src/suite/function/sum.rs.
//
// A thread's share holds its groups' total in x, and the two sums over its slice in y and z.
// A team of threads shares one evaluation; a thread's share is its partial result.

// A team combines Griewank's Π cos as a logarithm and a sign, so a small 1 - Π cos stays accurate.
const SUITE_SHARES_PRODUCT = SUITE_REST.basic == SUITE_GRIEWANK && TEAM > 1u;

fn suite_groups(lane: u32) -> Real {
    var sum = Real(0.0);
    for (var group = lane; group < SUITE_GROUPS; group += TEAM) {
        var term = SUITE_GROUP;
        term.order += group * suite_chunks(term);
        term.shift += group * suite_chunks(term);
        sum += suite_value(term);
    }
    return sum;
}

fn suite_rest(lane: u32) -> vec2<Real> {
    let chunks = suite_chunks(SUITE_REST);
    let serial = SUITE_REST.basic == SUITE_PREFIX || SUITE_REST.basic == SUITE_LARGEST;
    let slice = select((chunks + TEAM - 1u) / TEAM, chunks, serial);
    let begin = min(lane * slice, chunks);
    return suite_sums(SUITE_REST, begin, min(begin + slice, chunks));
}

fn function_share(lane: u32) -> Vector {
    var share = Vector(0.0, 0.0, 0.0, 1.0);
    if SUITE_GROUPS > 0u {
        share.x = suite_groups(lane);
    }
    if SUITE_REST.size > 0u {
        share = Vector(share.x, suite_rest(lane), 1.0);
    }
    if SUITE_SHARES_PRODUCT {
        share.w = select(Real(1.0), Real(-1.0), share.z > 1.0);
        share.z = real_log1p(-min(min(share.z, 2.0 - share.z), 1.0 - SUITE_EPSILON));
    }
    return share;
}

fn function_value(total: Vector) -> Real {
    var sums = total.yz;
    if SUITE_SHARES_PRODUCT {
        let excess = real_expm1(total.z);
        sums.y = select(-excess, 2.0 + excess, total.w < 0.0);
    }
    var value = SUITE_WEIGHT * total.x + suite_finish(SUITE_REST.basic, sums, SUITE_REST.size);
    if SUITE_NOISE > 0.0 {
        value *= 1.0 + SUITE_NOISE * noise();
    }
    return value;
}
