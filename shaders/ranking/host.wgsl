// Draws from the host's ranking, and sketches the next one. Provides `rank_population`, `ranked`,
// `random_elite` and `sketch`. Uses score.wgsl, `draw` (random.wgsl), `task`, `individual` and
// `row_lane` (control.wgsl). Twin: src/algorithm/common/ranking/sketch.rs.
// A sketch is a summary of a large population's scores, enough to rank it.

const BIN_BITS = 8u;
// Rejection sampling is used only when p ≥ N / 16, so all attempts fail about once in ten million
// draws. The best individual is then used.
const ELITE_ATTEMPTS = 256u;

fn rank_population(local_id: u32) {
    workgroupBarrier();
}

fn ranked(rank: u32) -> u32 {
    return control.lookup[task.plan.order + rank];
}

fn threshold() -> Bits {
    return join_words(task.plan.threshold_low, task.plan.threshold_high);
}

fn random_elite() -> u32 {
    let rank = below(draw(DRAW_ELITE), task.plan.elite);
    if SKETCHES && task.plan.elite == 0u {
        for (var attempt = 0u; attempt < ELITE_ATTEMPTS; attempt++) {
            let index = below(draw(DRAW_ELITE + 2u * attempt), task.plan.size);
            let key = rank_key(old_score(index));
            let wins_tie = draw(DRAW_ELITE + 2u * attempt + 1u) <= task.plan.tie_share;
            if key < threshold() || (key == threshold() && wins_tie) {
                return index;
            }
        }
    }
    return ranked(rank);
}

fn distance_bin(gap: Bits) -> u32 {
    let high = high_word(gap);
    let top = select(firstLeadingBit(u32(gap) | 1u), 32u + firstLeadingBit(high), high != 0u);
    let shift = max(top, BIN_BITS) - BIN_BITS;
    return (shift << BIN_BITS) + u32(gap >> shift);
}

// At `task.sketch` the report holds the count of candidates, their entries, then the histogram.
fn sketch(score: Score) {
    if !SKETCHES || task.capacity == 0u || row_lane != 0u {
        return;
    }
    let key = rank_key(score);
    let cutoff = join_words(task.cutoff_low, task.cutoff_high);
    let entries = task.sketch + 1u;
    if key < cutoff || (key == cutoff && individual <= task.cutoff_index) {
        let place = atomicAdd(&report[task.sketch], 1u);
        if place < task.capacity {
            let entry = entries + place * (KEY_WORDS + 1u);
            atomicStore(&report[entry], individual);
            atomicStore(&report[entry + 1u], u32(key));
            if KEY_WORDS > 1u {
                atomicStore(&report[entry + 2u], high_word(key));
            }
        }
    }
    // Without a threshold the host sends zero, which is below every key.
    if key <= threshold() {
        let histogram = entries + task.capacity * (KEY_WORDS + 1u);
        atomicAdd(&report[histogram + distance_bin(threshold() - key)], 1u);
    }
}
