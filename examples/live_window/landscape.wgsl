// A bowl full of pits, the deepest of them 0 at `centre`. The optimizer minimises this function and
// draw.wgsl paints it, both through the app's bind group.

@group(1) @binding(0) var<uniform> centre: vec4f;

fn objective(x: Point) -> Real {
    let offset = vec2(x[0], x[1]) - centre.xy;
    let turned = vec2(0.9 * offset.x + 0.4 * offset.y, 0.9 * offset.y - 0.4 * offset.x);
    let pits = 1.0 - cos(18.0 * turned);
    return 0.6 * dot(offset, offset) + 0.25 * (pits.x + pits.y);
}
