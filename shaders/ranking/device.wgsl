// Each workgroup ranks the old generation as src/algorithm/common/ranking/exact.rs would: the top
// `sorted` ranks in order, and the rest of the p best (the elite) by index. Radix selection
// (window.wgsl) finds both boundaries; the keys near them and the top ranks are ranked by counting.
// Provides what host.wgsl does. Uses score.wgsl, `draw` (random.wgsl) and `task` (control.wgsl).

const TOP_CAPACITY = select(TOP_RANKS + FEW, RANKED, LISTS_ALL);
const MASK_WORDS = RANKED / 32u;

var<workgroup> listed: array<Key, TOP_CAPACITY + FEW>;
var<workgroup> list_lengths: array<atomic<u32>, 2>;
var<workgroup> top: array<u32, TOP_RANKS>;
// A bit for each elite individual outside the top ranks.
var<workgroup> elite_mask: array<atomic<u32>, MASK_WORDS>;
// The number of bits set in the earlier words of `elite_mask`.
var<workgroup> elite_before: array<u32, MASK_WORDS>;
// The number of bits set in each block of BLOCK_WORDS words. A short mask has no blocks.
const BLOCK_WORDS = 16u;
const BLOCKS = select(0u, MASK_WORDS / BLOCK_WORDS, MASK_WORDS > 2u * BLOCK_WORDS);
var<workgroup> block_counts: array<u32, max(BLOCKS, 1u)>;

fn ranked(rank: u32) -> u32 {
    return top[rank];
}

fn random_elite() -> u32 {
    let rank = below(draw(DRAW_ELITE), task.plan.elite);
    if rank < task.plan.sorted {
        return top[rank];
    }
    var skip = rank - task.plan.sorted;
    var word = 0u;
    var before = 0u;
    for (var half = MASK_WORDS / 2u; half > 0u; half /= 2u) {
        let count = elite_before[word + half];
        word += select(0u, half, count <= skip);
        before = select(before, count, count <= skip);
    }
    skip -= before;
    let bits = atomicLoad(&elite_mask[word]);
    var bit = 0u;
    for (var half = 16u; half > 0u; half /= 2u) {
        bit += select(0u, half, countOneBits(bits << (32u - bit - half)) <= skip);
    }
    return 32u * word + bit;
}

fn sketch(score: Score) {}

fn mark_elite(index: u32) {
    atomicOr(&elite_mask[index / 32u], 1u << (index % 32u));
}

fn list_candidates(local_id: u32, size: u32) {
    if LISTS_ALL {
        for (var index = local_id; index < size; index += WORKGROUP) {
            listed[index] = key_of(index);
        }
        return;
    }
    let top_window = windows[0];
    let elite_window = windows[1];
    for (var index = local_id; index < size; index += WORKGROUP) {
        let key = key_of(index);
        let in_top = side(key, top_window) <= 0;
        let elite_side = select(1, side(key, elite_window), elite_window.count > 0u);
        if in_top {
            listed[atomicAdd(&list_lengths[0], 1u)] = key;
        } else if elite_side < 0 {
            mark_elite(index);
        }
        if elite_side == 0 {
            listed[TOP_CAPACITY + atomicAdd(&list_lengths[1], 1u)] = key;
        }
    }
}

fn place_at(rank: u32, index: u32, is_top_list: bool) {
    if rank >= task.plan.sorted && rank < task.plan.elite {
        mark_elite(index);
    } else if rank < task.plan.sorted && is_top_list {
        top[rank] = index;
    }
}

// Ranks the `length` keys from `start` on, which follow `before` others in the whole ranking. An
// invocation ranks four keys at a time, so that each rival is read less often.
fn rank_list(local_id: u32, start: u32, length: u32, before: u32) {
    let end = start + length;
    for (var first = start + 4u * local_id; first < end; first += 4u * WORKGROUP) {
        let places = min(first + vec4(0u, 1u, 2u, 3u), vec4(end - 1u));
        let keys = array(listed[places.x], listed[places.y], listed[places.z], listed[places.w]);
        var ranks = vec4(before);
        for (var other = start; other < end; other++) {
            var rival = Key(0, listed[other].value, other);
            if CONSTRAINED {
                rival.violation = listed[other].violation;
            }
            if !LISTS_ALL {
                rival.index = listed[other].index;
            }
            ranks += vec4<u32>(vec4(
                precedes(rival, keys[0]), precedes(rival, keys[1]),
                precedes(rival, keys[2]), precedes(rival, keys[3]),
            ));
        }
        place_at(ranks.x, keys[0].index, start == 0u);
        place_at(ranks.y, keys[1].index, start == 0u);
        place_at(ranks.z, keys[2].index, start == 0u);
        place_at(ranks.w, keys[3].index, start == 0u);
    }
}

// Fills `elite_before`, skipping whole blocks where it can. Ends with a barrier.
fn count_elite(local_id: u32) {
    if BLOCKS > 0u {
        for (var block = local_id; block < BLOCKS; block += WORKGROUP) {
            var count = 0u;
            for (var word = 0u; word < BLOCK_WORDS; word++) {
                count += countOneBits(atomicLoad(&elite_mask[block * BLOCK_WORDS + word]));
            }
            block_counts[block] = count;
        }
        workgroupBarrier();
    }
    var count = 0u;
    var counted = 0u;
    for (var word = local_id; word < MASK_WORDS; word += WORKGROUP) {
        while counted < word {
            if BLOCKS > 0u && counted % BLOCK_WORDS == 0u && counted + BLOCK_WORDS <= word {
                count += block_counts[counted / BLOCK_WORDS];
                counted += BLOCK_WORDS;
            } else {
                count += countOneBits(atomicLoad(&elite_mask[counted]));
                counted++;
            }
        }
        elite_before[word] = count;
    }
    workgroupBarrier();
}

fn report_number(number: u32, bits: Bits) {
    atomicStore(&report[task.best + 1u + KEY_WORDS * number], u32(bits));
    if KEY_WORDS > 1u {
        atomicStore(&report[task.best + 2u + KEY_WORDS * number], high_word(bits));
    }
}

// Within a burst (several generations in one submission), the `report` buffer holds the best's
// index, value, violation and row at `task.best`, and then the scores that steer a penalty.
fn report_best(local_id: u32, best: u32) {
    let score = old_score(best);
    let good_enough = join_words(control.header.good_enough_low, control.header.good_enough_high);
    if rank_key(score) <= good_enough {
        task.trials = 0u;
    }
    if first_individual != 0u {
        return;
    }
    if local_id == 0u {
        atomicStore(&report[task.best], best);
    }
    for (var number = local_id; number < 2u + DIM; number += WORKGROUP) {
        var bits = select(score.value, score.violation, number == 1u);
        if number >= 2u {
            bits = bitcast<Bits>(old_chunk(best, (number - 2u) / 4u)[(number - 2u) % 4u]);
        }
        report_number(number, bits);
    }
    let count = min(task.plan.size, PENALTY_SAMPLE);
    for (var place = local_id; place < count; place += WORKGROUP) {
        let sampled = sampled_score(place);
        report_number(2u + DIM + 2u * place, sampled.value);
        report_number(3u + DIM + 2u * place, sampled.violation);
    }
}

fn rank_population(local_id: u32) {
    let size = select(task.plan.size, 0u, task.variation == INITIALISING);
    if PENALISED {
        task.plan.best = find_raw_best(local_id, size);
        steer_penalty(local_id, size);
    }
    for (var word = local_id; word < MASK_WORDS; word += WORKGROUP) {
        atomicStore(&elite_mask[word], 0u);
    }
    if !LISTS_ALL {
        if local_id < 2u {
            atomicStore(&list_lengths[local_id], 0u);
        }
        radix_select(local_id, size);
    }
    list_candidates(local_id, size);
    workgroupBarrier();
    if LISTS_ALL {
        rank_list(local_id, 0u, size, 0u);
    } else {
        rank_list(local_id, 0u, atomicLoad(&list_lengths[0]), 0u);
        rank_list(local_id, TOP_CAPACITY, atomicLoad(&list_lengths[1]), windows[1].before);
    }
    workgroupBarrier();
    count_elite(local_id);
    if task.best != 0u && size > 0u {
        report_best(local_id, select(top[0], task.plan.best, PENALISED));
    }
}
