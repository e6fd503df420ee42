//! What the test programs share.

pub mod expected;

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use image::RgbImage;

/// The program, cut off from the settings of whoever runs the tests.
pub fn panelbench(home: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_panelbench"));
    command
        .current_dir(home)
        .env("HOME", home)
        .env("XDG_CONFIG_HOME", home.join("config"));
    command
}

/// Runs the program in `home` with arguments split at spaces.
pub fn run(home: &Path, arguments: &str) -> Output {
    panelbench(home)
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

pub fn json(home: &Path, arguments: &str) -> serde_json::Value {
    let output = run(home, &format!("{arguments} --json"));
    assert!(
        output.status.success(),
        "{arguments}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Polls until `probe` gives something. The limit only ends a test that has already failed.
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(
            started.elapsed() < Duration::from_secs(60),
            "never happened: {what}"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A child that ends with the test.
pub struct Process(pub Child);

impl Process {
    /// Sends it the signal of this name, such as `INT`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0.id());
        let status = Command::new("sh").args(["-c", &kill]).status();
        assert!(status.unwrap().success());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// A fresh folder, with `bridge-sim` linked at `port` in it.
pub struct Rig {
    pub bridge: Process,
    folder: tempfile::TempDir,
}

impl Rig {
    pub fn start() -> Self {
        Self::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            bridge: Self::spawn_with(folder.path(), flags),
            folder,
        }
    }

    pub fn spawn_bridge(home: &Path) -> Process {
        Self::spawn_with(home, &[])
    }

    /// Ends the bridge, and puts one with these `flags` in its place.
    pub fn swap_bridge(&mut self, flags: &[&str]) {
        // The link goes first, since the dead terminal's number may go to another test.
        std::fs::remove_file(self.port()).unwrap();
        self.bridge.0.kill().unwrap();
        self.bridge.0.wait().unwrap();
        std::fs::remove_file(self.home().join("dump/frame.png")).ok();
        self.bridge = Self::spawn_with(self.home(), flags);
    }

    fn spawn_with(home: &Path, flags: &[&str]) -> Process {
        std::fs::remove_file(home.join("port")).ok();
        let mut command = panelbench(home);
        command
            .args(["bridge-sim", "--link", "port", "--dump", "dump"])
            .args(flags)
            .stderr(Stdio::null());
        let process = Process(command.spawn().unwrap());
        eventually("the link appears", || {
            home.join("port").exists().then_some(())
        });
        process
    }

    pub fn home(&self) -> &Path {
        self.folder.path()
    }

    pub fn port(&self) -> PathBuf {
        self.home().join("port")
    }

    /// Waits until the bridge shows `expected`.
    pub fn wait_for(&self, what: &str, expected: &RgbImage) {
        eventually(&format!("{what} at the bridge"), || {
            self.shown().filter(|shown| shown == expected)
        });
    }

    pub fn shown(&self) -> Option<RgbImage> {
        Some(
            image::open(self.home().join("dump/frame.png"))
                .ok()?
                .into_rgb8(),
        )
    }
}
