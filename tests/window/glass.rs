use crate::desktop::Desktop;
use crate::support::expected::{PANELS, picture};
use crate::support::{eventually, run};

#[test]
fn the_shader_agrees_with_preview_head_on_and_in_orbit() {
    let (folder, desktop) = (tempfile::tempdir().unwrap(), Desktop::start());
    let panel = format!("--panel {}", PANELS[4].name);
    let _window = desktop.open(folder.path(), &panel, "1");
    desktop.wait_for("the first step", &picture(&PANELS[4], "dot-checker"));
    desktop.act("key Down Down Down Down 2");
    let agrees = |angles: &str| {
        run(
            folder.path(),
            &format!("preview {panel} --pattern red {angles} -o p.png"),
        );
        let wanted = image::open(folder.path().join("p.png"))
            .unwrap()
            .into_rgb8()[(0, 0)];
        eventually(angles, || {
            let centre = desktop.screenshot()[(780, 360)];
            (0..3)
                .all(|channel| centre[channel].abs_diff(wanted[channel]) <= 2)
                .then_some(())
        });
    };
    agrees("--h-angle 0");
    // Four points of drag make a degree.
    for input in [
        "mousemove 900 200",
        "mousedown 1",
        "mousemove 780 280",
        "mouseup 1",
    ] {
        desktop.act(input);
    }
    agrees("--h-angle 30 --v-angle 20");
}
