// Closes in on a place in the ranking by radix selection, until FEW individuals are left around it.
// One window seeks the last of the head, and one the last of the elite.

const FEW = 64u;
const BIN_BITS = 8u;
const BINS = 256u;
// Bins are searched in two levels of 16.
const BIN_GROUPS = 16u;

// Individuals rank by these three parts in turn, so no two are equal.
struct Key {
    violation: Bits,
    value: Bits,
    index: u32,
}

// The keys that agree with `violation` and `value` before `part`, and lie in low ..= high there.
struct Window {
    violation: Bits,
    value: Bits,
    low: Bits,
    high: Bits,
    part: u32,
    // The next pass finds the least and the greatest key, instead of counting keys into bins.
    measures: u32,
    // The keys before it, and in it.
    before: u32,
    count: u32,
}

var<workgroup> windows: array<Window, 2>;
var<workgroup> is_closing: u32;
// For each window the bins, their groups' sums, and then the extremes, the least one inverted.
const SURVEY_WORDS = BINS + BIN_GROUPS + 2u;
var<workgroup> surveys: array<atomic<u32>, 2u * SURVEY_WORDS>;

fn key_of(index: u32) -> Key {
    let score = old_score(index);
    return Key(score.violation, ordered_key(score.value), index);
}

fn precedes(a: Key, b: Key) -> bool {
    let by_value = select(a.value < b.value, a.index < b.index, a.value == b.value);
    return select(by_value, a.violation < b.violation, CONSTRAINED && a.violation != b.violation);
}

fn part_of(key: Key, part: u32) -> Bits {
    return select(select(key.value, Bits(key.index), part == 2u), key.violation, CONSTRAINED && part == 0u);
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

// The shift that leaves a window's width as a digit: a bin's number, or a word when measuring.
fn digit_shift(window: Window) -> u32 {
    let width = window.high - window.low;
    let high = high_word(width);
    let bits = select(32u - countLeadingZeros(u32(width)), 64u - countLeadingZeros(high), high != 0u);
    let kept = select(BIN_BITS, 32u, window.measures != 0u);
    return max(bits, kept) - kept;
}

// The window whose survey serves for window `which`: the two are one until a bin parts them.
fn surveyed_for(which: u32) -> u32 {
    let same = windows[0].before == windows[1].before && windows[0].count == windows[1].count;
    return select(which, 0u, same);
}

fn survey(thread: u32, size: u32, which: u32) {
    let window = windows[which];
    let shift = digit_shift(window);
    let end = select(0u, size, window.count > FEW && surveyed_for(which) == which);
    var extremes = vec2(0u);
    for (var index = thread; index < end; index += WORKGROUP) {
        let key = key_of(index);
        if side(key, window) == 0 {
            let digit = u32((part_of(key, window.part) - window.low) >> shift);
            extremes = max(extremes, vec2(~digit, digit));
            if window.measures == 0u {
                atomicAdd(&surveys[which * SURVEY_WORDS + digit], 1u);
            }
        }
    }
    atomicMax(&surveys[which * SURVEY_WORDS + BINS + BIN_GROUPS], extremes.x);
    atomicMax(&surveys[which * SURVEY_WORDS + BINS + BIN_GROUPS + 1u], extremes.y);
}

fn sum_bin_group(which: u32, group: u32) {
    var sum = 0u;
    for (var bin = 0u; bin < BINS / BIN_GROUPS; bin++) {
        sum += atomicLoad(&surveys[which * SURVEY_WORDS + group * (BINS / BIN_GROUPS) + bin]);
    }
    atomicStore(&surveys[which * SURVEY_WORDS + BINS + group], sum);
}

// Which of the 16 counts from `start` on holds the `wanted`th key. Adds the others to `before`.
fn find_count(start: u32, wanted: u32, before: ptr<function, u32>) -> u32 {
    var found = 0u;
    for (; found < 15u; found++) {
        let count = atomicLoad(&surveys[start + found]);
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
    let start = surveyed_for(which) * SURVEY_WORDS;
    let shift = digit_shift(window);
    var least = ~atomicLoad(&surveys[start + BINS + BIN_GROUPS]);
    var most = atomicLoad(&surveys[start + BINS + BIN_GROUPS + 1u]);
    var gained = least != most;
    if window.measures == 0u {
        var before = window.before;
        let group = find_count(start + BINS, wanted, &before) * (BINS / BIN_GROUPS);
        least = group + find_count(start + group, wanted, &before);
        most = least;
        let count = atomicLoad(&surveys[start + least]);
        gained = count < window.count / 2u;
        window.before = before;
        window.count = count;
    }
    let last = (Bits(most) << shift) | ((Bits(u32(shift < 64u)) << shift) - 1);
    window.high = window.low + min(last, window.high - window.low);
    window.low += Bits(least) << shift;
    window.measures = u32(!gained);
    if window.low == window.high && window.part < 2u {
        window.violation = select(window.violation, window.low, window.part == 0u);
        window.value = window.low;
        window.part++;
        window.low = 0;
        window.high = LAST_KEY;
        window.measures = 1u;
    }
    return window;
}

// Ends with a barrier.
fn close_windows(thread: u32, size: u32) {
    if thread == 0u {
        let has_more = task.plan.elite > task.plan.sorted;
        windows[0] = Window(0, 0, 0, LAST_KEY, u32(!CONSTRAINED), 1u, 0u, size);
        windows[1] = Window(0, 0, 0, LAST_KEY, u32(!CONSTRAINED), 1u, 0u, select(0u, size, has_more));
        is_closing = u32(size > FEW);
    }
    while workgroupUniformLoad(&is_closing) != 0u {
        for (var word = thread; word < 2u * SURVEY_WORDS; word += WORKGROUP) {
            atomicStore(&surveys[word], 0u);
        }
        workgroupBarrier();
        for (var which = 0u; which < 2u; which++) {
            survey(thread, size, which);
        }
        workgroupBarrier();
        for (var group = thread; group < 2u * BIN_GROUPS; group += WORKGROUP) {
            sum_bin_group(group / BIN_GROUPS, group % BIN_GROUPS);
        }
        workgroupBarrier();
        if thread == 0u {
            let head_window = narrowed(0u, task.plan.sorted);
            let elite_window = narrowed(1u, task.plan.elite);
            windows[0] = head_window;
            windows[1] = elite_window;
            is_closing = u32(max(head_window.count, elite_window.count) > FEW);
        }
    }
}
