use panelbench::inspection::{Field, Position, Quantity, Run, Step, judge};
use panelbench::panel::Catalog;

use crate::desktop::Desktop;
use crate::support::expected::{PANELS, picture};
use crate::support::{Process, Rig, eventually, json};

const PART: &str = "TCG057VGLCS-H50";

/// The window, with the records that it saves as it goes to tell when it has caught up.
struct Operator {
    rig: Rig,
    desktop: Desktop,
}

impl Operator {
    fn start() -> Self {
        Self {
            rig: Rig::start(),
            desktop: Desktop::start(),
        }
    }

    fn open(&self) -> Process {
        let arguments = format!("--panel {PART} --port {}", self.rig.port().display());
        self.desktop.open(self.rig.home(), &arguments, "1")
    }

    fn records(&self) -> Vec<Run> {
        let panel = Catalog::built_in().find(PART).unwrap();
        let folder = self.rig.home().join("config/panelbench/inspections");
        let runs = Run::load_folder(&folder, &panel).0.into_iter();
        runs.map(|(_, run)| run).collect()
    }

    fn wait(&self, what: &str, holds: impl Fn(&Run) -> bool) {
        eventually(what, || self.records().pop().filter(&holds));
    }

    /// Types each word and Enter, as fast as a scanner does.
    fn enter(&self, words: &str) {
        let keys = words.replace(' ', "\r");
        self.desktop.act(&format!("type --delay 0 {keys}\r"));
    }

    fn sees(&self, pattern: &str) {
        let facts = PANELS.iter().find(|facts| facts.name == PART).unwrap();
        self.rig.wait_for(pattern, &picture(facts, pattern));
    }

    fn export(&self, key: &str, name: &str) -> String {
        self.desktop.act(&format!("key {key}"));
        self.desktop.act("key Return");
        let path = self.rig.home().join(name);
        eventually(name, || std::fs::read_to_string(&path).ok())
    }
}

#[test]
fn a_module_goes_from_its_label_to_a_report_and_survives_a_crash_on_the_way() {
    let operator = Operator::start();
    let (rig, desktop) = (&operator.rig, &operator.desktop);

    let window = operator.open();
    operator.sees("power-stripes");
    desktop.act("key 5 Return");
    operator.enter("SN-7 0X-15-B PO-1 QA 0");
    operator.sees("white");
    // The warm-up is typed, since the test cannot wait for the timer.
    operator.enter("24,5 35");
    for (pattern, readings) in [
        ("power-stripes", "0.1525A"),
        ("measuring-points", "820 770 780 790 765"),
        ("white", "820 0.32 0.34"),
        ("black", "1.64"),
        ("red", "0.61 0.36"),
        ("green", "0.34 0.56"),
        ("blue", "0.14 0.1"),
    ] {
        operator.sees(pattern);
        operator.enter(readings);
    }
    operator.enter("11 26");
    operator.wait("the search", |run| run.step == Step::Search(Field::Black));

    // From the centre, dot 960 of row 240, to the blue dot of pixel 320 ten rows down.
    desktop.act("key Right shift+Down space");
    let at = Some(Position { dot: 961, row: 250 });
    operator.wait("the dot", |run| run.defects.iter().map(|d| d.at).eq([at]));
    eventually("the crosshair at the bridge", || {
        let shown = rig.shown()?;
        let found = [(320, 240), (320, 249), (5, 249)].map(|at| shown[at].0);
        (found == [[0, 0, 255], [0; 3], [255; 3]]).then_some(())
    });
    desktop.act("key Return");
    operator.sees("white");
    desktop.act("key shift+Left k space");
    operator.enter("0.2 300um");
    operator.wait("the spot", |run| run.defects.len() == 2);
    desktop.act("key Return");
    operator.wait("white is searched", |run| {
        run.step == Step::Search(Field::Red)
    });

    drop(window);
    let _window = operator.open();
    desktop.wait_for_title("Datasheet set");
    desktop.act("key 5 c");
    for pattern in ["red", "green", "blue"] {
        operator.sees(pattern);
        desktop.act("key Return");
    }
    let json = operator.export("j", "tcg057vglcs-h50-sn-7.json");
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["verdict"], "pass", "{json:#}");
    assert_eq!(json["lot"]["date"], "2010-10-15");
    let typed = ["ambient_c", "warm_up_min", "idd_ma"].map(|name| &json["readings"][name]["value"]);
    assert_eq!(typed, [24.5, 35.0, 152.5]);
    assert_eq!(
        [
            &json["defects"][1]["kind"],
            &json["defects"][1]["length_mm"]
        ],
        [&serde_json::json!("spot"), &0.3.into()]
    );
    let report = operator.export("r", "tcg057vglcs-h50-sn-7.html");
    assert!(
        report.contains("<strong>PASS</strong>") && report.contains("No real bridge confirmed")
    );

    // The next module keeps the batch. Its readings are loaded and simulated, and one fails.
    let readings = "Quantity;Value\nambient_c;23\nidd_ma;195,1\n";
    std::fs::write(rig.home().join("readings.csv"), readings).unwrap();
    desktop.act("key n");
    operator.enter("SN-8");
    operator.wait("a new run", |run| run.unit.serial == "SN-8");
    desktop.act("key Next");
    operator.sees("white");
    // The dialog's last entry is the file, after the folders.
    for input in ["key Escape", "key i", "key Up", "key Return"] {
        desktop.act(input);
    }
    operator.wait("the file's readings", |run| run.readings.len() == 2);
    desktop.act("key Next Next Next Next Next");
    operator.sees("red");
    desktop.act("key Escape");
    desktop.act("key s");
    operator.wait("the simulated red", |run| run.readings.len() == 4);
    desktop.act(&format!("key{}", " Next".repeat(9)));
    operator.sees("black");
    let batch = operator.export("b", "tcg057vglcs-h50-batch-po-1.csv");
    let cells = |line: &str| {
        [1, 4, 7, 8]
            .map(|at| line.split(',').nth(at).unwrap())
            .join("|")
    };
    let rows: Vec<_> = batch.lines().skip(1).map(cells).collect();
    assert_eq!(rows, ["SN-7|PO-1|pass|", "SN-8|PO-1|fail|red_x; red_y"]);
}

#[test]
fn a_reading_can_be_typed_after_a_click_on_its_step_and_never_switches_tabs() {
    let operator = Operator::start();
    let (desktop, _window) = (&operator.desktop, operator.open());
    operator.sees("power-stripes");
    desktop.act("key 5");
    // "White" in the list of steps.
    desktop.click(80, 250);
    operator.sees("white");
    desktop.act("type 412");
    operator.wait("the reading", |run| {
        run.readings
            .get(&Quantity::White)
            .is_some_and(|white| white.value == 412.0)
    });
    for input in ["key Escape", "key 1", "key Next"] {
        desktop.act(input);
    }
    operator.sees("black");
}

#[test]
fn readings_that_a_meter_types_with_tabs_between_go_each_to_its_own_entry() {
    let operator = Operator::start();
    let (desktop, _window) = (&operator.desktop, operator.open());
    operator.sees("power-stripes");
    desktop.act("key 5");
    // "Brightness" in the list of steps.
    desktop.click(80, 220);
    operator.sees("measuring-points");
    desktop.act("type --delay 0 820\t770\t780\r790\t765");
    operator.wait("the five points", |run| {
        let points = (1..=5).map(|n| Some(run.readings.get(&Quantity::Point(n))?.value));
        points.eq([820.0, 770.0, 780.0, 790.0, 765.0].map(Some))
    });
}

#[test]
fn a_dimmed_reading_and_a_sheets_warning_reach_the_record_and_no_export_replaces_the_sheet() {
    let operator = Operator::start();
    let (desktop, home) = (&operator.desktop, operator.rig.home());
    json(
        home,
        &format!("send --port port --panel {PART} --pattern red --backlight 50"),
    );
    let _window = operator.open();
    operator.sees("power-stripes");
    desktop.act("key 5");
    // "White" in the list of steps.
    desktop.click(80, 250);
    operator.sees("white");
    desktop.act("type 400");
    let panel = Catalog::built_in().find(PART).unwrap();
    operator.wait("the backlight's level", |run| {
        let verdict = judge(&panel, run);
        verdict
            .finding("backlight_percent")
            .is_some_and(|it| it.value == Some(50.0))
    });

    // The sheet has the very name that the batch is about to be offered.
    let (sheet, name) = (
        "quantity,value,again\nidd,152,210\n",
        "tcg057vglcs-h50-batch.csv",
    );
    std::fs::write(home.join(name), sheet).unwrap();
    for input in ["key Escape", "key i", "key Up", "key Return"] {
        desktop.act(input);
    }
    operator.wait("the warning", |run| {
        run.warnings(&panel)
            .iter()
            .any(|it| it.text.contains("again"))
    });
    // "Verdict" in the list of steps.
    desktop.click(70, 617);
    for input in ["key b", "key Return", "key Return"] {
        desktop.act(input);
    }
    let json = operator.export("j", &format!("{}.json", operator.records()[0].file_stem()));
    assert!(json.contains("(prevents a pass)"));
    assert_eq!(std::fs::read_to_string(home.join(name)).unwrap(), sheet);
}
