//! The real window under Xvfb, driven by keys and mouse.
#![cfg(all(feature = "gui", target_os = "linux"))]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod desktop;
mod glass;
mod inspection;
#[allow(dead_code, reason = "the other test program uses the rest")]
#[path = "../support/mod.rs"]
mod support;

use desktop::Desktop;
use panelbench::pattern::PatternSet;
use support::expected::{PANELS, picture};
use support::{Rig, eventually, json};

#[test]
fn a_pattern_goes_from_a_key_to_screen_and_bridge_and_its_set_is_saved_and_reopened() {
    let (rig, desktop) = (Rig::start(), Desktop::start());
    let shows = |pattern: &str| {
        let expected = picture(&PANELS[0], pattern);
        desktop.wait_for(&format!("{pattern} on the screen"), &expected);
        eventually(&format!("{pattern} at the bridge"), || {
            rig.shown().filter(|shown| *shown == expected)
        });
    };
    let arguments = format!("--panel {} --port {}", PANELS[0].name, rig.port().display());
    let mut window = desktop.open(rig.home(), &arguments, "1");
    shows("power-stripes");
    desktop.act("key Down Down Down Down Down Down Down");
    shows("gray-ramp");
    desktop.click(150, 348);
    shows("red");

    // Remove red, bring green to the top, and rename it.
    desktop.act("key Delete ctrl+Up ctrl+Up ctrl+Up ctrl+Up");
    shows("green");
    desktop.act("key F2");
    desktop.act("type Leaf");
    desktop.act("key Return");
    // Add the menu's seventh pattern.
    desktop.click(42, 96);
    desktop.click(100, 297);
    shows("checker");
    desktop.wait_for_title("Datasheet set*");

    // New must ask first, and Escape must lose nothing.
    desktop.act("key ctrl+n");
    desktop.act("key Escape");
    desktop.wait_for_title("Datasheet set*");
    desktop.act("key ctrl+s");
    desktop.act("key Return");
    desktop.wait_for_title("patterns.ron - ");
    let saved = PatternSet::load(&rig.home().join("patterns.ron")).unwrap();
    let patterns: Vec<_> = saved.steps.iter().map(|step| step.name.as_str()).collect();
    assert_eq!(
        patterns[..7],
        [
            "green",
            "checker",
            "current-consumption",
            "white",
            "black",
            "measuring-points",
            "blue"
        ]
    );
    assert_eq!(saved.steps[0].name, "Leaf");

    desktop.act("key ctrl+n");
    desktop.wait_for_title("Untitled set - ");
    desktop.act("key ctrl+o");
    // The dialog's last entry is the set, after the folders.
    desktop.act("key Up");
    desktop.act("key Return");
    desktop.wait_for_title("patterns.ron - ");
    shows("green");

    desktop.xdotool("key ctrl+q");
    assert!(eventually("the window closes", || window.0.try_wait().unwrap()).success());
    assert_eq!(json(rig.home(), "status --port port")["power"], "off");

    // One-pixel detail must also survive a fractional display scale.
    let _window = desktop.open(
        rig.home(),
        &format!("{arguments} --set patterns.ron"),
        "1.25",
    );
    shows("green");
    desktop.act("key Right");
    shows("checker");
}
