//! A measurement through the library.

use panelbench::measure::{MeasureError, Measurement};

use crate::support::{Rig, json};
use crate::{TFT, panel};

#[test]
fn a_measurement_gives_the_datasheets_figures_leaves_the_panel_off_and_can_be_exported() {
    let rig = Rig::start();
    let port = rig.port();
    let take = |meter| Measurement::take(&panel(TFT), port.to_str().unwrap(), meter, |_| false);
    assert!(matches!(take("i1"), Err(MeasureError::Setup(_))));

    let measured = take("sim").unwrap();
    let [x, y] = measured.white_xy().unwrap();
    assert!((x - 0.32).abs() < 0.001 && (y - 0.34).abs() < 0.001);
    assert!((measured.white_cd_m2().unwrap() - 800.0).abs() < 0.5);
    assert!((measured.gamma().unwrap() - 2.2).abs() < 0.005);
    assert!(measured.warnings().concat().contains("Simulated"));
    let status = json(rig.home(), "status --port port");
    assert!(status["power"] == "off" && status["panel"] == TFT);

    measured.save(&rig.home().join("a.ron")).unwrap();
    let again = json(rig.home(), &format!("measure --panel {TFT} --resume a.ron"));
    assert_eq!(again["patches"].as_array().unwrap().len(), 29);
}
