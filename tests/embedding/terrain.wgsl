// The distance from the app's goal, plus the height of its terrain.

@group(1) @binding(0) var<uniform> goal: vec4f;
@group(1) @binding(1) var heights: texture_2d<f32>;
@group(1) @binding(2) var<storage, read> weights: array<f32>;

fn objective(x: Point) -> Real {
    let place = vec2(x[0], x[1]);
    return weights[0] * distance(place, goal.xy) + weights[1] * textureLoad(heights, vec2u(place), 0).r;
}
