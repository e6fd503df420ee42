//! Argyll's programs open the devices that they find, so they run only where there are none.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::programs::script;

/// It is set only inside the namespace, and holds the folder of Argyll's programs.
const VARIABLE: &str = "PANELBENCH_ISOLATED_ARGYLL";
/// Argyll hangs without the folder of a USB bus.
const PRIVATE_DEV: &str = r#"
mount -t tmpfs tmpfs "$0"
cd "$0"
mkdir -p pts bus/usb/001
for device in null urandom; do touch $device && mount --bind /dev/$device $device; done
mount -t devpts -o newinstance,ptmxmode=666 devpts pts
ln -s pts/ptmx ptmx
cd /
mount --rbind "$0" /dev
exec "$@"
"#;

/// Runs the calling test again with a `/dev` and mounts of its own, where `body` is given the
/// folder of Argyll's programs.
pub fn isolated(body: impl FnOnce(&Path)) {
    if let Some(programs) = std::env::var_os(VARIABLE) {
        assert!(!Path::new("/dev/tty").exists(), "this /dev is not private");
        return body(&PathBuf::from(programs));
    }
    let (thread, dev) = (std::thread::current(), tempfile::tempdir().unwrap());
    let root = script("unpacked argyll with-libraries argyll");
    let output = Command::new("unshare")
        .args(["--map-root-user", "--mount", "sh", "-ec", PRIVATE_DEV])
        .args([dev.path(), &std::env::current_exe().unwrap()])
        .args(["--exact", thread.name().unwrap()])
        .env(VARIABLE, format!("{root}/usr/bin"))
        .env(
            "LD_LIBRARY_PATH",
            script(&format!("echo {root}/usr/lib/*-linux-gnu")),
        )
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(
        output.status.success() && said.contains(" 1 passed"),
        "{said}"
    );
}
