// The device's ranking under an adaptive penalty: `find_raw_best` finds the best by the raw scores,
// `steer_penalty` adapts the penalty, and `ranking_score` applies it. Uses window.wgsl, score.wgsl,
// `listed` (device.wgsl) and `task` (control.wgsl). Host: src/algorithm/common/penalty.rs.

const PENALISED = PENALTY_SAMPLE > 0u;

// The words of the least raw key, the most significant first.
const RAW_WORDS = 5u;
var<workgroup> least_raw: array<atomic<u32>, RAW_WORDS>;

var<workgroup> sample_ranks: array<u32, max(PENALTY_SAMPLE, 1u)>;
// The sample's finite scores, those that rank ahead of the raw best, the greatest exponent of a
// violation in the best half, and the sums of the violations of the best half and the best quarter.
var<workgroup> sample_sums: array<atomic<u32>, 5>;
const SUM_SIZE = 0u;
const SUM_AHEAD = 1u;
const SUM_EXPONENT = 2u;
const SUM_HALF = 3u;
const SUM_QUARTER = 4u;

// Twin, to the bit: `AdaptivePenalty::apply_rounded`. The integer `max` keeps a compiler from
// fusing the product with the sum, and keeps subnormal numbers from mattering.
fn ranking_score(score: Score) -> Score {
    let is_finite = (score.value & MAGNITUDE_BITS) < INFINITY_BITS;
    let slack = bitcast<Bits>(Real(task.plan.slack));
    if !PENALISED || !is_finite || score.violation == 0 || score.violation > slack {
        return score;
    }
    let violation = bitcast<Real>(max(score.violation, LEAST_NORMAL_BITS));
    let penalty = max(bitcast<Bits>(Real(task.plan.penalty) * violation), LEAST_PENALTY_BITS);
    return Score(bitcast<Bits>(bitcast<Real>(score.value) + bitcast<Real>(penalty)), 0);
}

// The index of the best of `size` individuals. Atomics have 32 bits, so the invocations' best keys
// compete one word at a time.
fn find_raw_best(local_id: u32, size: u32) -> u32 {
    if local_id < RAW_WORDS {
        atomicStore(&least_raw[local_id], 0xffffffffu);
    }
    var best = Key(LAST_KEY, LAST_KEY, 0xffffffffu);
    for (var index = local_id; index < size; index += WORKGROUP) {
        let key = make_key(old_score(index), index);
        if precedes(key, best) {
            best = key;
        }
    }
    var words = array(
        high_word(best.violation), u32(best.violation),
        high_word(best.value), u32(best.value), best.index,
    );
    var leads = true;
    workgroupBarrier();
    for (var word = 0u; word < RAW_WORDS; word++) {
        if leads {
            atomicMin(&least_raw[word], words[word]);
        }
        workgroupBarrier();
        leads = leads && atomicLoad(&least_raw[word]) == words[word];
    }
    return atomicLoad(&least_raw[RAW_WORDS - 1u]);
}

fn sampled_score(place: u32) -> Score {
    let size = task.plan.size;
    return old_score((place * size + task.key_low % size) / min(size, max(PENALTY_SAMPLE, 1u)));
}

// A violation's exponent, and below it the leading 15 bits of its mantissa.
fn leading_bits(violation: Bits) -> u32 {
    return select(high_word(violation) >> 5u, u32(violation) >> 8u, KEY_WORDS == 1u);
}

fn violation_amount(violation: Bits) -> u32 {
    let bits = leading_bits(violation);
    let shift = min(atomicLoad(&sample_sums[SUM_EXPONENT]) - (bits >> 15u), 16u);
    return select(0u, ((bits & 0x7fffu) | 0x8000u) >> shift, bits >= 0x8000u);
}

// A generation that the host has not seen yet adapts the last one's penalty, which lies before the
// old scores. Twin, to the bit: `AdaptivePenalty::next_from_sample`.
fn steer_penalty(local_id: u32, population: u32) {
    let steers = task.best != 0u && task.plan.slack > 0.0;
    let count = select(0u, min(population, PENALTY_SAMPLE), steers);
    var nearest = Score();
    if count > 0u {
        task.plan.penalty = bitcast<f32>(u32(scalars[task.old_scalars - 1u]));
        nearest = old_score(task.plan.best);
    }
    let nearest_key = make_key(ranking_score(nearest), 0u);
    if local_id <= SUM_QUARTER {
        atomicStore(&sample_sums[local_id], 0u);
    }
    workgroupBarrier();
    for (var place = local_id; place < count; place += WORKGROUP) {
        let score = sampled_score(place);
        var key = Key(LAST_KEY, LAST_KEY, place);
        if max(score.value & MAGNITUDE_BITS, score.violation) < INFINITY_BITS {
            key = make_key(ranking_score(score), place);
            atomicAdd(&sample_sums[SUM_SIZE], 1u);
            atomicAdd(&sample_sums[SUM_AHEAD], u32(precedes(key, nearest_key)));
        }
        listed[place] = key;
    }
    workgroupBarrier();
    let size = atomicLoad(&sample_sums[SUM_SIZE]);
    let halves = (size + 1u) / 2u;
    let quarters = (size + 3u) / 4u;
    for (var place = local_id; place < count; place += WORKGROUP) {
        let key = listed[place];
        var rank = 0u;
        for (var other = 0u; other < count; other++) {
            rank += u32(precedes(listed[other], key));
        }
        sample_ranks[place] = rank;
        if rank < halves {
            let exponent = leading_bits(sampled_score(place).violation) >> 15u;
            atomicMax(&sample_sums[SUM_EXPONENT], exponent);
        }
    }
    workgroupBarrier();
    for (var place = local_id; place < count; place += WORKGROUP) {
        let amount = violation_amount(sampled_score(place).violation);
        atomicAdd(&sample_sums[SUM_HALF], amount * u32(sample_ranks[place] < halves));
        atomicAdd(&sample_sums[SUM_QUARTER], amount * u32(sample_ranks[place] < quarters));
    }
    workgroupBarrier();
    if size > 0u {
        let half = atomicLoad(&sample_sums[SUM_HALF]);
        let rise = atomicLoad(&sample_sums[SUM_QUARTER]) * halves / quarters * 819u / max(half, 1u);
        let is_far = 2u * halves * violation_amount(nearest.violation) > half;
        let strayed = is_far && 20u * atomicLoad(&sample_sums[SUM_AHEAD]) >= 3u * size;
        let factor = select(4096u, 3457u + rise, half > 0u) * (2u + u32(strayed)) / 2u;
        // Dividing by 2^12 in the exponent leaves a compiler no products to reorder.
        let scaled = bitcast<f32>(bitcast<u32>(f32(factor)) - (12u << 23u));
        task.plan.penalty = clamp(task.plan.penalty * scaled, 1e-36, 1e36);
    }
    if population > 0u && first_individual == 0u && local_id == 0u {
        scalars[task.new_scalars - 1u] = Bits(bitcast<u32>(task.plan.penalty));
    }
}
