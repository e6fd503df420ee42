//! The list of steps, and a step's editor.

use bevy_egui::egui::accesskit::Role;
use bevy_egui::egui::{Key, vec2};
use egui_kittest::kittest::Queryable;

use super::User;
use crate::workbench::tests::{Desk, Rig, TFT};

#[test]
fn a_step_is_chosen_renamed_dragged_and_followed_by_one_from_the_library() {
    let mut user = User::new(Rig::with_set(&["red", "green", "blue"]));
    user.click("3  ·  blue");
    user.press(Key::F2);
    user.type_text("Sky");
    user.press(Key::Enter);

    let from = user.widget("3  ·  blue").rect().center();
    let to = user.widget("1  ·  red").rect().center() - vec2(0.0, 30.0);
    user.harness.hover_at(from);
    user.harness.drag_at(from);
    for at in [from.lerp(to, 0.5), to] {
        user.harness.hover_at(at);
    }
    user.harness.drop_at(to);
    user.settle();

    user.click("Add a pattern");
    user.type_text("checker");
    user.press(Key::Enter);
    assert_eq!(user.rig().names(), ["Sky", "Checker", "red", "green"]);
}

#[test]
fn a_level_is_typed_in_the_panels_own_levels_and_undone() {
    let mut user = User::new(Rig::with_set(&["red"]));
    user.enter("Level", "32");
    assert_eq!(user.rig().pixel(0, 0), [32, 0, 0]);
    user.click("Undo");
    assert_eq!(user.rig().pixel(0, 0), [63, 0, 0]);
}

#[test]
fn a_dwell_is_converted_from_its_unit_and_stays_as_it_was_if_that_is_unknown() {
    let mut user = User::new(Rig::with_set(&["red"]));
    for (typed, dwell_s) in [
        ("500ms", 0.5),
        ("2min", 120.0),
        ("7kg", 120.0),
        ("99h", 120.0),
    ] {
        user.enter("Dwell", typed);
        assert_eq!(
            user.bench().document().step().unwrap().dwell_s,
            Some(dwell_s),
            "{typed}"
        );
    }
}

#[test]
fn the_description_is_seen_edited_and_saved() {
    let desk = Desk::new();
    let set = desk.write_set("For line 3", &["red"]);
    let mut user = User::new(desk.start(Some(TFT), Some(&set), None));
    let boxes = user.harness.query_all_by_role(Role::MultilineTextInput);
    boxes
        .into_iter()
        .find(|field| field.value().as_deref() == Some("For line 3"))
        .unwrap()
        .click();
    user.replace_text("For line 4");
    user.press_ctrl(Key::S);
    assert_eq!(user.rig().desk.saved_set().description, "For line 4");
}

#[test]
fn a_layer_is_added_shaped_and_reordered_without_any_text() {
    let red = [63, 0, 0];
    let blue = [0, 0, 63];
    let mut user = User::new(Rig::with_set(&["blue"]));
    for label in ["Layers", "Add a layer", "Rectangle", "Filled"] {
        user.click(label);
    }
    let edge = |user: &User, x| [user.rig().pixel(x - 1, 240), user.rig().pixel(x, 240)];
    assert_eq!(edge(&user, 160), [blue, red]);
    user.enter("Left", "10");
    assert_eq!(edge(&user, 64), [blue, red]);

    // A change of unit leaves it in its place.
    user.click_beside("Left", Role::Button);
    assert_eq!(edge(&user, 64), [blue, red]);
    user.enter("Left", "101");
    user.click_beside("Left", Role::Button);
    assert_eq!(edge(&user, 101), [blue, red]);

    user.click("Draw it earlier, under the last");
    assert_eq!(edge(&user, 101), [blue, blue]);
    user.click("Duplicate the layer");
    user.click("blue 3");
    user.click("Remove the layer");
    assert_eq!(edge(&user, 101), [[0; 3], red]);

    user.click("Rectangle, red 2");
    user.enter("Top", "0");
    user.click("Rectangle, red 2");
    user.press(Key::ArrowUp);
    user.press(Key::Delete);
    assert_eq!(user.rig().pixel(101, 0), red);
    assert_eq!(user.rig().pixel(101, 300), [0; 3]);
    user.press_ctrl(Key::Z);
    assert_eq!(
        user.bench()
            .document()
            .step()
            .unwrap()
            .content
            .to_layers()
            .len(),
        2
    );
}

#[test]
fn the_layers_text_is_a_second_view_with_its_faulty_line_marked() {
    let mut user = User::new(Rig::with_set(&["blue"]));
    user.click("Layers");
    user.click("As text");
    assert_eq!(
        user.widget("The layers' text").value().unwrap(),
        "Pattern(pattern: \"blue\"),\n"
    );
    user.click("The layers' text");
    // The first line is long enough to be wrapped, which must not upset the numbers.
    let long = r#"Rectangle(color: "green", x: 0, y: 0, width: "100%", height: "100%"),"#;
    user.replace_text(&format!("{long}\nCircle(),"));
    assert!(user.sees("Fault in line 2"));
    let editor = user.widget("The layers' text").rect();
    let mark = user.widget("Fault in line 2").rect();
    assert!(mark.top() - editor.top() > 1.5 * mark.height());

    user.replace_text(long);
    assert!(!user.sees("Fault in line"));
    user.click("As a list");
    assert!(user.sees("Rectangle, green"));
}
