// Joined to landscape.wgsl. The bounds are -1 to 1, so a position is also a place on the screen.

alias Real = f32;
alias Point = array<f32, 2>;

const DOT_RADIUS = 0.009;

struct Corner {
    @builtin(position) place: vec4f,
    // From -1 to 1 across the square.
    @location(0) within: vec2f,
    @location(1) value: f32,
}

fn square_corner(index: u32) -> vec2f {
    return 2.0 * vec2f(vec2(index & 1u, index >> 1u)) - 1.0;
}

@vertex
fn ground_corner(@builtin(vertex_index) index: u32) -> Corner {
    let within = square_corner(index);
    return Corner(vec4(within, 0.0, 1.0), within, 0.0);
}

@fragment
fn ground_colour(corner: Corner) -> @location(0) vec4f {
    let height = objective(Point(corner.within.x, corner.within.y));
    let terrace = min(floor(8.0 * height) / 18.0, 1.0);
    return vec4(mix(vec3(0.002, 0.005, 0.03), vec3(0.16, 0.42, 0.5), pow(terrace, 1.6)), 1.0);
}

// The two attributes come straight from the optimizer's buffers.
@vertex
fn dot_corner(
    @builtin(vertex_index) index: u32,
    @location(0) position: vec2f,
    @location(1) value: f32,
) -> Corner {
    let within = square_corner(index);
    return Corner(vec4(position + DOT_RADIUS * within, 0.0, 1.0), within, value);
}

@fragment
fn dot_colour(corner: Corner) -> @location(0) vec4f {
    if length(corner.within) > 1.0 {
        discard;
    }
    return vec4(mix(vec3(1.0, 0.9, 0.35), vec3(1.0, 0.12, 0.03), saturate(2.0 * corner.value)), 1.0);
}
