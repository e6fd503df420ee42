mod conditions;
mod figures;
mod response;
mod wiring;

use panelbench::glass::{Eye, Glass, View};

use crate::support::{json, run};
use crate::{TFT, panel, render};

fn view(h_deg: f64, v_deg: f64) -> View {
    View { h_deg, v_deg }
}

#[track_caller]
fn assert_near(got: f64, wanted: f64, share: f64) {
    assert!((got / wanted - 1.0).abs() < share, "{got}, not {wanted}");
}

#[test]
fn a_preview_is_encoded_as_srgb_once() {
    let mut panel = panel(TFT);
    // With a D65 white and no leak to speak of, level v is (v / 63)^2.2 of sRGB's white.
    (
        panel.optical.white.x.typ,
        panel.optical.white.y.typ,
        panel.optical.contrast.typ,
    ) = (0.3127, 0.329, 1e9);
    let preview =
        Glass::new(&panel).preview(render(&panel, "gray-ramp").picture(), View::default());
    assert_eq!(
        [0, 320, 639].map(|x| preview[(x, 0)].0),
        [[0; 3], [131; 3], [255; 3]]
    );
}

#[test]
fn probe_and_preview_take_angles() {
    let folder = tempfile::tempdir().unwrap();
    let luminance = |rgb: &str| {
        json(
            folder.path(),
            &format!("probe --panel KCS077VG2EA-G43 --rgb {rgb} --v-angle -30"),
        )["luminance"]
            .as_f64()
            .unwrap()
    };
    assert!((luminance("255,255,255") / luminance("0,0,0") - 2.0).abs() < 0.01);
    let black = |angle: i32| {
        run(
            folder.path(),
            &format!("preview --panel KCS077VG2EA-G43 --pattern black --h-angle {angle} -o p.png"),
        );
        image::open(folder.path().join("p.png"))
            .unwrap()
            .into_rgb8()[(9, 9)][1]
    };
    assert!(black(-50) > black(0) + 40, "black washes out to the side");
}

#[test]
fn each_point_has_its_own_angle_to_the_eye() {
    // From 300 mm, a point 300 tan 10° above the centre is seen from 10° below.
    let seen = Eye::new(View::default(), 300.0).view_of([0.0, 52.898].into());
    assert_near(seen.v_deg, -10.0, 1e-4);
    // From 60° to the right, a point 50 mm to the right is 43.3 mm nearer and 25 mm across.
    let eye = Eye::new(view(60.0, 0.0), 300.0);
    let place = eye.project([50.0, 0.0, 0.0].into());
    assert_near(place.x, 25.0 * 300.0 / 256.7, 1e-4);
    assert_near(eye.on_glass(place).unwrap().x, 50.0, 1e-9);
    assert_eq!(eye.on_glass([-200.0, 0.0].into()), None, "past the horizon");
}
