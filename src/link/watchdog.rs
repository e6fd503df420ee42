//! Ends a child program, and the programs that it has started, even if this one is killed.

use std::io::Write;
use std::process::{Child, Command, Stdio};

/// It waits for a line, or for a second after its input has closed with this program's death. The
/// child keeps its process group, since it may need the terminal, so its own children are searched for.
const SCRIPT: &str = r#"
end() { set -- "$1" $(pgrep -P "$1"); kill "$1"; shift; for child do end "$child"; done; }
read -r _ || sleep 1
end "$0""#;

/// A shell that watches over one child. Dropping it leaves the child alone. It exists only on Unix.
pub(crate) struct Watchdog(Option<Child>);

impl Watchdog {
    pub fn over(child: &Child) -> Self {
        let mut shell = Command::new("/bin/sh");
        shell
            .args(["-c", SCRIPT, &child.id().to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        // Ctrl-C must not end it along with this program.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut shell, 0);
        Self(shell.spawn().ok())
    }

    /// Asks the child and all that it has started to end, and waits until they have been asked.
    pub fn end_all(&mut self) {
        if let Some(mut shell) = self.0.take() {
            if let Some(input) = &mut shell.stdin {
                input.write_all(b"\n").ok();
            }
            shell.wait().ok();
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.0 {
            shell.kill().ok();
            shell.wait().ok();
        }
    }
}
