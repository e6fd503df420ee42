// Casts a ray from the eye at the module, and shades the glass from the optical model's table.
// Lengths are in mm. The glass lies in z = 0, with x to the right and y up.
#import bevy_sprite::mesh2d_vertex_output::VertexOutput

struct Scene {
    eye: vec3<f32>,
    // Half the view's width and height, in the plane through the module's centre.
    right: vec3<f32>,
    up: vec3<f32>,
    // Half the outline's width and height, and its whole depth.
    body: vec3<f32>,
    half_opening: vec2<f32>,
    half_active: vec2<f32>,
    // Linear sRGB, head on.
    black: vec3<f32>,
    primaries: mat3x3<f32>,
    backdrop: vec3<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> scene: Scene;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var picture: texture_2d<f32>;
// Signal and leak by tilt to the right, tilt upwards, and level.
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var table: texture_3d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var table_sampler: sampler;

const QUARTER_TURN = 1.5707963;
const MAX_FILTER_PIXELS = 6.0;
const STEEL = vec3(0.15, 0.16, 0.175);
const MASK = vec3(0.003);

fn ray(uv: vec2<f32>) -> vec3<f32> {
    return scene.right * (2.0 * uv.x - 1.0) + scene.up * (1.0 - 2.0 * uv.y) - scene.eye;
}

fn on_front(direction: vec3<f32>) -> vec2<f32> {
    return scene.eye.xy - direction.xy * scene.eye.z / min(direction.z, -1e-4);
}

// How much of a screen pixel of this size lies inside a centred rectangle.
fn coverage(point: vec2<f32>, half: vec2<f32>, footprint: vec2<f32>) -> f32 {
    let inside = saturate((half - abs(point)) / footprint + 0.5);
    return inside.x * inside.y;
}

fn pixel_light(pixel: vec2<i32>, tilt: vec2<f32>) -> vec3<f32> {
    let levels = textureLoad(picture, clamp(pixel, vec2(0), vec2<i32>(textureDimensions(picture)) - 1), 0).rgb;
    let layer = (levels * 255.0 + 0.5) / f32(textureDimensions(table).z);
    let r = textureSampleLevel(table, table_sampler, vec3(tilt, layer.r), 0.0).rg;
    let g = textureSampleLevel(table, table_sampler, vec3(tilt, layer.g), 0.0).rg;
    let b = textureSampleLevel(table, table_sampler, vec3(tilt, layer.b), 0.0).rg;
    return scene.primaries * vec3(r.x, g.x, b.x) + scene.black * (r.y + g.y + b.y) / 3.0;
}

fn glass(point: vec2<f32>, footprint: vec2<f32>) -> vec3<f32> {
    let to_eye = normalize(scene.eye - vec3(point, 0.0));
    let tilt = to_eye.xy * acos(min(to_eye.z, 1.0)) / max(length(to_eye.xy), 1e-6) / QUARTER_TURN;
    let cells = f32(textureDimensions(table).x);
    let place = ((tilt * 0.5 + 0.5) * (cells - 1.0) + 0.5) / cells;

    let pixels_per_mm = vec2<f32>(textureDimensions(picture)) / (2.0 * scene.half_active);
    let centre = (vec2(point.x, -point.y) + scene.half_active) * pixels_per_mm;
    // A box an even number of pixels wide cancels one-pixel stripes, which would beat with the screen's.
    let covered = footprint * pixels_per_mm;
    let width = select(covered, min(2.0 * ceil(covered / 2.0), vec2(MAX_FILTER_PIXELS)), covered > vec2(0.4));
    let low = centre - width / 2.0;
    let high = centre + width / 2.0;
    var light = vec3(0.0);
    for (var y = floor(low.y); y < high.y; y += 1.0) {
        for (var x = floor(low.x); x < high.x; x += 1.0) {
            let overlap = min(high, vec2(x, y) + 1.0) - max(low, vec2(x, y));
            light += overlap.x * overlap.y * pixel_light(vec2(i32(x), i32(y)), place);
        }
    }
    return max(light / (width.x * width.y), vec3(0.0));
}

// The module's sides, or the backdrop where the ray misses them.
fn behind(direction: vec3<f32>) -> vec3<f32> {
    let a = (vec3(-scene.body.xy, -scene.body.z) - scene.eye) / direction;
    let b = (vec3(scene.body.xy, 0.0) - scene.eye) / direction;
    let near = min(a, b);
    let far = max(a, b);
    if max(near.x, max(near.y, near.z)) > min(far.x, min(far.y, far.z)) {
        return scene.backdrop;
    }
    return STEEL * select(0.4, select(0.25, 0.6, scene.eye.y > 0.0), near.y > near.x);
}

@fragment
fn fragment(mesh: VertexOutput) -> @location(0) vec4<f32> {
    let point = on_front(ray(mesh.uv));
    let footprint = max(fwidth(point), vec2(1e-4));
    let quarter = fwidth(mesh.uv) / 4.0;

    var colour = (behind(ray(mesh.uv + quarter)) + behind(ray(mesh.uv - quarter))) / 2.0;
    let sheen = 1.0 + 0.25 * (point.y - 0.5 * point.x) / scene.body.x;
    let rim = 1.5 - 0.5 * coverage(point, scene.body.xy - 0.8, footprint);
    colour = mix(colour, STEEL * clamp(sheen, 0.0, 2.0) * rim, coverage(point, scene.body.xy, footprint));
    colour = mix(colour, MASK, coverage(point, scene.half_opening, footprint));
    let lit = coverage(point, scene.half_active, footprint);
    if lit > 0.0 && all(abs(point) < scene.body.xy) {
        colour = mix(colour, glass(point, footprint), lit);
    }
    return vec4(colour, 1.0);
}
