// Counter-based random numbers: a draw depends on the task's key, the individual and the draw's
// number. Provides `stream` and the distributions. Uses hash.wgsl, `task` and `individual`
// (control.wgsl). Twin: src/engine/cpu/random.rs.

const DRAW_F = 0u;
const DRAW_CR = 2u;
const DRAW_J_RAND = 4u;
const DRAW_BASE = 5u;
const DRAW_GUIDE = 6u;
const DRAW_R1 = 8u;
const DRAW_R2 = 9u;
const DRAW_CHOICE = 10u;
const DRAW_NOISE = 12u;
// Each constant below starts a range of draw numbers, one for each gene or attempt.
const DRAW_ELITE = 0x1000000u;
const DRAW_ARCHIVE = 0x2000000u;
const DRAW_CROSS = 0x3000000u;
const DRAW_UNIFORM = 0x4000000u;
const DRAW_ROUND = 0x5000000u;
const DRAW_EXTRA = 0x6000000u;
const DRAW_USER = 0x7000000u;

var<private> stream: vec2<u32>;

fn open_stream(low: u32, high: u32) -> vec2<u32> {
    let step = individual * GOLDEN;
    return vec2(hash(vec4(low + step), high).x, hash(vec4(high + step), low).x);
}

fn draw(number: u32) -> u32 {
    return draw_from(stream, number);
}

fn gene_numbers(chunk: u32) -> vec4<u32> {
    return 4u * chunk + vec4(0u, 1u, 2u, 3u);
}

fn draw_genes(first: u32, chunk: u32) -> vec4<u32> {
    return hash(stream.x + (first + gene_numbers(chunk)) * GOLDEN, stream.y);
}

// Uniform on [0, 1).
fn unit(word: u32) -> f32 {
    return f32(word >> 8u) * 0x1p-24;
}

// Uniform on 0 .. count: the high half of word * count.
fn below(word: u32, count: u32) -> u32 {
    let a = vec2(word & 0xffffu, word >> 16u);
    let b = vec2(count & 0xffffu, count >> 16u);
    let middle = a.y * b.x + ((a.x * b.x) >> 16u);
    return a.y * b.y + (middle >> 16u) + ((a.x * b.y + (middle & 0xffffu)) >> 16u);
}

// Uniform on 0 .. count without `a`.
fn other_than(word: u32, count: u32, a: u32) -> u32 {
    let index = below(word, count - 1u);
    return index + u32(index >= a);
}

// Uniform on 0 .. count without the distinct `a` and `b`.
fn other_than_two(word: u32, count: u32, a: u32, b: u32) -> u32 {
    let index = other_than(word, count - 1u, min(a, b));
    return index + u32(index >= max(a, b));
}

// Uniform on 0 .. count without the distinct `a`, `b` and `c`.
fn other_than_three(word: u32, count: u32, a: u32, b: u32, c: u32) -> u32 {
    let low = min(a, min(b, c));
    let high = max(a, max(b, c));
    let index = other_than_two(word, count - 1u, low, a + b + c - low - high);
    return index + u32(index >= high);
}

// sin(2 pi t) for |t| <= 1/4, by its Taylor series: the builtin need only be good to 2^-11.
fn quarter_sine(t: f32) -> f32 {
    let s = t * t;
    let tail = 81.60525 + s * (-76.70586 + s * (42.058693 - s * 15.094643));
    return t * (6.2831855 + s * (-41.3417 + s * tail));
}

// Standard normal, by the Box-Muller transform, from draws `number` and `number + 1`.
fn normal_from(source: vec2<u32>, number: u32) -> f32 {
    let radius = sqrt(max(-2.0 * log(1.0 - unit(draw_from(source, number))), 0.0));
    return radius * quarter_sine(0.5 * unit(draw_from(source, number + 1u)) - 0.25);
}

struct CauchyParameters { cauchy_floor: f32 }

fn cauchy_parameters() -> CauchyParameters {
    return CauchyParameters(task.plan.parameters[0]);
}

// F ~ Cauchy(location, 0.1), conditioned on F > 0 and truncated to 1, by inverting the CDF. Angles
// are in turns, and F = 0 at the angle `least`.
fn cauchy_f(location: f32, least: f32) -> f32 {
    let angle = least + (0.25 - least) * unit(draw(DRAW_F));
    let tangent = quarter_sine(angle) / max(quarter_sine(0.25 - abs(angle)), 1e-9);
    return clamp(location + 0.1 * tangent, 1e-7, 1.0);
}

// Cr ~ Normal(mean, deviation), clipped to [0, 1].
fn normal_cr(source: vec2<u32>, mean: f32, deviation: f32) -> f32 {
    return clamp(mean + deviation * normal_from(source, DRAW_CR), 0.0, 1.0);
}
