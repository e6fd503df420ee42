//! Figures of colour and tone. `docs/measuring.md` names the source of each.

use glam::DVec2;

use crate::glass::cie::planckian;

/// The primaries of 1953, against which datasheets state a gamut.
pub const NTSC_TRIANGLE: [[f64; 2]; 3] = [[0.67, 0.33], [0.21, 0.71], [0.14, 0.08]];
/// A colour further than this from every black body has no colour temperature.
const MAX_DUV: f64 = 0.05;
const KELVIN: [f64; 2] = [1000.0, 50_000.0];

/// The exponent that fits `points` of level and light best in logarithms. Both run from 0 to 1,
/// with black's light taken off. Grays that outshine white on the whole have none.
pub fn gamma(points: impl Iterator<Item = [f64; 2]>) -> Option<f64> {
    let logs = points
        .filter(|&[level, light]| level > 0.0 && level < 1.0 && light > 0.0)
        .map(|point| point.map(f64::ln));
    let (products, squares) = logs.fold((0.0, 0.0), |(products, squares), [level, light]| {
        (products + level * light, squares + level * level)
    });
    Some(products / squares).filter(|&gamma| gamma.is_finite() && gamma > 0.0)
}

/// Points of level and light, both from 0 to 1, that follow `gamma`.
pub fn gamma_curve(gamma: f64) -> Vec<[f64; 2]> {
    let levels = (0..=32).map(|step| f64::from(step) / 32.0);
    levels.map(|level| [level, level.powf(gamma)]).collect()
}

/// CIE 1960 u,v.
fn uv([x, y]: [f64; 2]) -> DVec2 {
    DVec2::new(4.0 * x, 6.0 * y) / (12.0 * y - 2.0 * x + 3.0)
}

/// The temperature of the nearest black body in CIE 1960, and the distance from it, which is
/// positive towards green.
pub fn cct_and_duv(xy: [f64; 2]) -> Option<[f64; 2]> {
    let off = |mired: f64| uv(xy) - uv(planckian(1e6 / mired));
    // In reciprocal temperature the locus is nearly even, and the distance has one minimum.
    let [mut high, mut low] = KELVIN.map(|kelvin| 1e6 / kelvin);
    for _ in 0..60 {
        let third = (high - low) / 3.0;
        if off(low + third).length() < off(high - third).length() {
            high -= third;
        } else {
            low += third;
        }
    }
    let kelvin = 1e6 / low;
    let off = off(low);
    let is_inside = kelvin > 1.001 * KELVIN[0] && kelvin < 0.999 * KELVIN[1];
    (is_inside && off.length() <= MAX_DUV).then(|| [kelvin, off.length().copysign(off.y)])
}

/// The area of `triangle` in x,y, as a percentage of that of `reference`.
pub fn gamut_percent(triangle: [[f64; 2]; 3], reference: [[f64; 2]; 3]) -> f64 {
    let area = |corners: [[f64; 2]; 3]| {
        let [a, b, c] = corners.map(DVec2::from);
        (b - a).perp_dot(c - a).abs()
    };
    100.0 * area(triangle) / area(reference)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glass::cie::SRGB_TRIANGLE;

    /// The values are those of colour-science 0.4.7, by Ohno's method on its finest table.
    #[test]
    fn colour_temperatures_agree_with_colour_science() {
        for (xy, kelvin, duv) in [
            ([0.3127, 0.329], 6504.31, 0.003207),
            ([0.44757, 0.40745], 2855.64, 0.000004),
            ([0.32, 0.36], 6006.52, 0.014898),
            ([0.28, 0.29], 9972.38, 0.001301),
            ([0.35, 0.33], 4702.44, -0.013339),
            ([0.26, 0.28], 13688.53, 0.009022),
        ] {
            let found = cct_and_duv(xy).unwrap();
            assert!(
                (found[0] / kelvin - 1.0).abs() < 1.5e-3 && (found[1] - duv).abs() < 5e-5,
                "{xy:?}: {found:?}"
            );
        }
        assert_eq!([[0.3, 0.6], [0.15, 0.06]].map(cct_and_duv), [None; 2]);
    }

    /// The triangles are sRGB, Adobe RGB and DCI-P3. The areas are those of colour-science's own primaries.
    #[test]
    fn gamuts_agree_with_colour_science() {
        for (triangle, of_ntsc, of_srgb) in [
            (SRGB_TRIANGLE, 70.828, 100.0),
            ([[0.64, 0.33], [0.21, 0.71], [0.15, 0.06]], 95.544, 134.895),
            ([[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]], 96.081, 135.654),
        ] {
            let found =
                [NTSC_TRIANGLE, SRGB_TRIANGLE].map(|reference| gamut_percent(triangle, reference));
            assert!(
                (found[0] - of_ntsc).abs() < 1e-3 && (found[1] - of_srgb).abs() < 1e-3,
                "{found:?}"
            );
        }
    }
}
