// Provides `radix_select`, which narrows two `windows` of keys to at most FEW individuals each: one
// around the last of the top ranks, and one around the last of the p best.
// Uses `old_score` and `ordered_key` (score.wgsl), `ranking_score` (penalty.wgsl) and `task`
// (control.wgsl).

const FEW = 64u;
const BIN_BITS = 8u;
const BINS = 256u;
// Bins are searched in two levels of 16.
const BIN_GROUPS = 16u;

// Keys are compared lexicographically, and the index makes them unique.
struct Key {
    violation: Bits,
    value: Bits,
    index: u32,
}

// The keys whose fields before number `part` equal these, and whose field `part` is in low ..=
// high.
struct Window {
    violation: Bits,
    value: Bits,
    low: Bits,
    high: Bits,
    part: u32,
    // The next pass finds the least and the greatest key, instead of counting keys into bins.
    finds_range: u32,
    // The number of keys before the window.
    before: u32,
    // The number of keys in the window.
    count: u32,
}

var<workgroup> windows: array<Window, 2>;
var<workgroup> is_narrowing: u32;
// For each window: the bins, their groups' sums, then the least digit (inverted) and the greatest.
const STRIDE = BINS + BIN_GROUPS + 2u;
var<workgroup> histograms: array<atomic<u32>, 2u * STRIDE>;

fn make_key(score: Score, index: u32) -> Key {
    return Key(violation_key(score), ordered_key(score.value), index);
}

fn key_of(index: u32) -> Key {
    return make_key(ranking_score(old_score(index)), index);
}

fn precedes(a: Key, b: Key) -> bool {
    let by_value = select(a.value < b.value, a.index < b.index, a.value == b.value);
    return select(by_value, a.violation < b.violation, CONSTRAINED && a.violation != b.violation);
}

fn part_of(key: Key, part: u32) -> Bits {
    let later = select(key.value, Bits(key.index), part == 2u);
    return select(later, key.violation, CONSTRAINED && part == 0u);
}

// -1 before the window, 0 in it and 1 after it.
fn side(key: Key, window: Window) -> i32 {
    let part = part_of(key, window.part);
    var found = i32(part > window.high) - i32(part < window.low);
    if window.part == 2u && key.value != window.value {
        found = select(1, -1, key.value < window.value);
    }
    if CONSTRAINED && window.part > 0u && key.violation != window.violation {
        found = select(1, -1, key.violation < window.violation);
    }
    return found;
}

// The shift that reduces a window's width to a digit: a bin's number, or a word if `finds_range`.
fn digit_shift(window: Window) -> u32 {
    let width = window.high - window.low;
    let high = high_word(width);
    let low_bits = 32u - countLeadingZeros(u32(width));
    let bits = select(low_bits, 64u - countLeadingZeros(high), high != 0u);
    let kept = select(BIN_BITS, 32u, window.finds_range != 0u);
    return max(bits, kept) - kept;
}

// The window whose histogram serves window `which`. The two share one until they diverge.
fn histogram_of(which: u32) -> u32 {
    let same = windows[0].before == windows[1].before && windows[0].count == windows[1].count;
    return select(which, 0u, same);
}

fn fill_histogram(local_id: u32, size: u32, which: u32) {
    let window = windows[which];
    let shift = digit_shift(window);
    let end = select(0u, size, window.count > FEW && histogram_of(which) == which);
    var extremes = vec2(0u);
    for (var index = local_id; index < end; index += WORKGROUP) {
        let key = key_of(index);
        if side(key, window) == 0 {
            let digit = u32((part_of(key, window.part) - window.low) >> shift);
            extremes = max(extremes, vec2(~digit, digit));
            if window.finds_range == 0u {
                atomicAdd(&histograms[which * STRIDE + digit], 1u);
            }
        }
    }
    atomicMax(&histograms[which * STRIDE + BINS + BIN_GROUPS], extremes.x);
    atomicMax(&histograms[which * STRIDE + BINS + BIN_GROUPS + 1u], extremes.y);
}

fn sum_bin_group(which: u32, group: u32) {
    var sum = 0u;
    for (var bin = 0u; bin < BINS / BIN_GROUPS; bin++) {
        sum += atomicLoad(&histograms[which * STRIDE + group * (BINS / BIN_GROUPS) + bin]);
    }
    atomicStore(&histograms[which * STRIDE + BINS + group], sum);
}

// Which of the 16 counts from `start` on holds key number `wanted`. Adds earlier ones to `before`.
fn find_count(start: u32, wanted: u32, before: ptr<function, u32>) -> u32 {
    var found = 0u;
    for (; found < 15u; found++) {
        let count = atomicLoad(&histograms[start + found]);
        if *before + count >= wanted {
            break;
        }
        *before += count;
    }
    return found;
}

fn narrowed(which: u32, wanted: u32) -> Window {
    var window = windows[which];
    if window.count <= FEW {
        return window;
    }
    let start = histogram_of(which) * STRIDE;
    let shift = digit_shift(window);
    var least = ~atomicLoad(&histograms[start + BINS + BIN_GROUPS]);
    var most = atomicLoad(&histograms[start + BINS + BIN_GROUPS + 1u]);
    var gained = least != most;
    if window.finds_range == 0u {
        var before = window.before;
        let group = find_count(start + BINS, wanted, &before) * (BINS / BIN_GROUPS);
        least = group + find_count(start + group, wanted, &before);
        most = least;
        let count = atomicLoad(&histograms[start + least]);
        gained = count < window.count / 2u;
        window.before = before;
        window.count = count;
    }
    let last = (Bits(most) << shift) | ((Bits(u32(shift < 64u)) << shift) - 1);
    window.high = window.low + min(last, window.high - window.low);
    window.low += Bits(least) << shift;
    window.finds_range = u32(!gained);
    if window.low == window.high && window.part < 2u {
        window.violation = select(window.violation, window.low, window.part == 0u);
        window.value = window.low;
        window.part++;
        window.low = 0;
        window.high = LAST_KEY;
        window.finds_range = 1u;
    }
    return window;
}

// Narrows both `windows` over a population of `size`. Ends with a barrier.
fn radix_select(local_id: u32, size: u32) {
    if local_id == 0u {
        let elite_count = select(0u, size, task.plan.elite > task.plan.sorted);
        windows[0] = Window(0, 0, 0, LAST_KEY, u32(!CONSTRAINED), 1u, 0u, size);
        windows[1] = Window(0, 0, 0, LAST_KEY, u32(!CONSTRAINED), 1u, 0u, elite_count);
        is_narrowing = u32(size > FEW);
    }
    while workgroupUniformLoad(&is_narrowing) != 0u {
        for (var word = local_id; word < 2u * STRIDE; word += WORKGROUP) {
            atomicStore(&histograms[word], 0u);
        }
        workgroupBarrier();
        for (var which = 0u; which < 2u; which++) {
            fill_histogram(local_id, size, which);
        }
        workgroupBarrier();
        for (var group = local_id; group < 2u * BIN_GROUPS; group += WORKGROUP) {
            sum_bin_group(group / BIN_GROUPS, group % BIN_GROUPS);
        }
        workgroupBarrier();
        if local_id == 0u {
            let top_window = narrowed(0u, task.plan.sorted);
            let elite_window = narrowed(1u, task.plan.elite);
            windows[0] = top_window;
            windows[1] = elite_window;
            is_narrowing = u32(max(top_window.count, elite_window.count) > FEW);
        }
    }
}
