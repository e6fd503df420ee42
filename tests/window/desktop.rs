//! A virtual screen with the real window on it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use image::RgbImage;

use crate::support::{Process, eventually, panelbench};

pub struct Desktop {
    display: String,
    _server: Process,
}

impl Desktop {
    pub fn start() -> Self {
        Self::with_screen(1920, 1080)
    }

    pub fn with_screen(width: u32, height: u32) -> Self {
        let mut command = Command::new("Xvfb");
        command.args([
            "-displayfd",
            "1",
            "-noreset",
            "-nolisten",
            "tcp",
            "-screen",
            "0",
            &format!("{width}x{height}x24"),
        ]);
        let mut server = Process(
            command
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .expect("Xvfb is installed"),
        );
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap())
            .read_line(&mut number)
            .unwrap();
        Self {
            display: format!(":{}", number.trim()),
            _server: server,
        }
    }

    pub fn open(&self, home: &Path, arguments: &str, scale: &str) -> Process {
        let mut command = panelbench(home);
        command
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY");
        let process = Process(
            command
                .env("WINIT_X11_SCALE_FACTOR", scale)
                .spawn()
                .unwrap(),
        );
        // With no window manager, nothing else gives the window the keyboard.
        self.xdotool("search --sync --onlyvisible --name panelbench windowmove 0 0 windowfocus");
        process
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .output();
        String::from_utf8(output.expect("xdotool is installed").stdout).unwrap()
    }

    /// Gives input, and waits until the window has stopped changing in answer to it.
    pub fn act(&self, input: &str) {
        self.xdotool(input);
        let mut last = None;
        eventually("the window comes to rest", || {
            std::thread::sleep(Duration::from_millis(400));
            let now = Some(self.screenshot());
            (std::mem::replace(&mut last, now) == last).then_some(())
        });
    }

    pub fn click(&self, x: u32, y: u32) {
        self.act(&format!("mousemove {x} {y}"));
        self.act("click 1");
    }

    pub fn wait_for_title(&self, start: &str) {
        eventually(start, || {
            self.xdotool("getwindowfocus getwindowname")
                .starts_with(start)
                .then_some(())
        });
    }

    pub fn screenshot(&self) -> RgbImage {
        let mut command = Command::new("import");
        let output = command
            .args(["-silent", "-window", "root", "-depth", "8", "ppm:-"])
            .env("DISPLAY", &self.display)
            .output();
        image::load_from_memory(&output.expect("ImageMagick is installed").stdout)
            .unwrap()
            .into_rgb8()
    }

    /// Waits until `picture` stands somewhere on the screen, pixel for pixel.
    pub fn wait_for(&self, what: &str, picture: &RgbImage) {
        eventually(what, || {
            let screen = self.screenshot();
            let lefts = 0..=screen.width() - picture.width();
            let mut corners =
                lefts.flat_map(|x| (0..=screen.height() - picture.height()).map(move |y| (x, y)));
            corners.find(|&(left, top)| {
                picture
                    .enumerate_pixels()
                    .all(|(x, y, pixel)| screen[(left + x, top + y)] == *pixel)
            })
        });
    }
}
