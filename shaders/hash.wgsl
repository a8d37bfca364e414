// Provides `draw_from`: word number n of a random stream. Twin: src/engine/cpu/random.rs.

const GOLDEN = 0x9e3779b9u;

// Wellons' two-round integer hash, with a second key word between the rounds. Two streams then
// differ in 64 bits, not by an offset along one cycle.
fn hash(counter: vec4<u32>, key: u32) -> vec4<u32> {
    let first = ((counter ^ (counter >> vec4(16u))) * 0x21f0aaadu) ^ vec4(key);
    let second = (first ^ (first >> vec4(15u))) * 0x735a2d97u;
    return second ^ (second >> vec4(15u));
}

fn draw_from(source: vec2<u32>, number: u32) -> u32 {
    return hash(vec4(source.x + number * GOLDEN), source.y).x;
}
