//! `ssh:` and `exec:`, and the copying of the bridge.

use std::fs::Permissions;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use panelbench::panel::Wiring;

use super::script;
use crate::pictures::rendered;
use crate::programs::write_program;
use crate::support::{Process, Rig, eventually, json, panelbench, run};
use crate::{TFT, assert_fails};

const NOBODY: u32 = 65534;

/// OpenSSH's server on loopback, with one user of its own, who is `board` to the test's ssh.
pub struct Sshd {
    _server: Process,
    folder: tempfile::TempDir,
}

impl Sshd {
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (home, at) = (folder.path(), folder.path().display());
        // As root, sshd would want a system user and a folder in /run.
        let uid = Some(home.metadata().unwrap().uid())
            .filter(|&own| own != 0)
            .unwrap_or(NOBODY);
        let port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let write = |name: &str, text: String| std::fs::write(home.join(name), text).unwrap();
        write("passwd", format!("tester:x:{uid}:{uid}::{at}:/bin/sh\n"));
        write("group", format!("tester:x:{uid}:\n"));
        write(
            "sshd_config",
            format!(
                "ListenAddress 127.0.0.1:{port}\nHostKey {at}/host_key\nAuthorizedKeysFile {at}/key.pub\nPidFile none\nStrictModes no\nPasswordAuthentication no\n"
            ),
        );
        write(
            "ssh_config",
            format!(
                "Host *\nHostName 127.0.0.1\nPort {port}\nUser tester\nIdentityFile {at}/key\nUserKnownHostsFile {at}/known_hosts\nHostKeyAlias board\nBatchMode yes\n"
            ),
        );
        // ssh finds its configuration by the system's idea of the user's home, and not by HOME.
        write_program(
            &home.join("bin/ssh"),
            &format!(
                "exec {} -F {at}/ssh_config \"$@\"",
                script("command -v ssh")
            ),
        );
        script(&format!(
            "cp -r \"$(unpacked ssh-server with-libraries openssh-server libnss-wrapper)\" {at}/root; cd {at}
            for key in host_key key; do ssh-keygen -q -t ed25519 -N '' -f $key; done
            echo board \"$(cat host_key.pub)\" >known_hosts; chown -R {uid} ."
        ));
        let libraries = script(&format!("echo {at}/root/usr/lib/*-linux-gnu"));
        let mut command = Command::new(home.join("root/usr/sbin/sshd"));
        command
            .args(["-D", "-q", "-f"])
            .arg(home.join("sshd_config"))
            .uid(uid)
            .current_dir(home);
        command
            .env("LD_LIBRARY_PATH", &libraries)
            .env("LD_PRELOAD", "libnss_wrapper.so");
        command
            .env("NSS_WRAPPER_PASSWD", home.join("passwd"))
            .env("NSS_WRAPPER_GROUP", home.join("group"));
        let server = Process(command.spawn().unwrap());
        eventually("sshd", || TcpStream::connect(("127.0.0.1", port)).ok());
        Self {
            _server: server,
            folder,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Has each login reach the bridge on the pseudo-terminal at `link`.
    pub fn stand_in_for_bridge(&self, link: &Path) {
        let terminal = link.canonicalize().unwrap();
        std::fs::set_permissions(&terminal, Permissions::from_mode(0o666)).unwrap();
        write_program(
            &self.path(".local/bin/panelbench-bridge"),
            &format!("exec socat STDIO {},rawer", terminal.display()),
        );
    }

    fn command(&self, arguments: &str) -> Command {
        let path = format!(
            "{}:{}",
            self.path("bin").display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = panelbench(self.folder.path());
        command.env("PATH", path).args(arguments.split(' '));
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }
}

fn said(output: Output) -> String {
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

#[test]
fn the_bridge_is_copied_to_a_board_and_answers_there_if_the_board_is_the_known_one() {
    let sshd = Sshd::start();
    assert!(said(sshd.run("status --port ssh:board")).contains("`panelbench install-bridge HOST`"));

    std::fs::write(sshd.path("wrong"), [0x7f, b'E', b'L', b'F', 0]).unwrap();
    assert!(said(sshd.run("install-bridge board --program wrong")).contains("was not installed"));
    assert_eq!(sshd.path(".local/bin").read_dir().unwrap().count(), 0);

    let program = script("bridge/build-linux \"$(uname -m)\"");
    let installed = said(sshd.run(&format!("install-bridge board --program {program}")));
    assert!(installed.contains("Its port is ssh:board"), "{installed}");
    let status = said(sshd.run("status --port SSH:tester@board"));
    assert!(
        status.contains("panelbench Linux bridge") && status.contains("8 bits a dot"),
        "{status}"
    );

    let other_key = std::fs::read_to_string(sshd.path("key.pub")).unwrap();
    std::fs::write(sshd.path("known_hosts"), format!("board {other_key}")).unwrap();
    let refused = sshd.run("status --port ssh:board");
    assert!(
        refused.status.code() == Some(1) && said(refused).contains("Host key verification failed")
    );
}

#[test]
fn both_programs_are_static_and_under_2_mb() {
    // ELF numbers its machines so. A segment of kind 1 is loaded, and one of kind 3 names a loader.
    for (machine, number) in [("x86_64", 62), ("aarch64", 183)] {
        let elf = std::fs::read(script(&format!("bridge/build-linux {machine}"))).unwrap();
        let half = |at: usize| usize::from(u16::from_le_bytes([elf[at], elf[at + 1]]));
        let kinds: Vec<_> = (0..half(56))
            .map(|index| half(half(32) + index * half(54)))
            .collect();
        assert!(
            half(18) == number && kinds.contains(&1) && !kinds.contains(&3),
            "{machine}: {kinds:?}"
        );
        assert!(elf.len() < 2_000_000, "{machine}: {}", elf.len());
    }
}

#[test]
fn a_host_name_is_one_argument_and_never_an_option() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    write_program(
        &home.join("bin/ssh"),
        "printf '%s\\n' \"$@\" >arguments; echo no route >&2",
    );
    let run = |arguments: [&str; 3]| {
        let path = format!(
            "{}:{}",
            home.join("bin").display(),
            std::env::var("PATH").unwrap()
        );
        said(
            panelbench(home)
                .env("PATH", path)
                .args(arguments.iter().filter(|it| !it.is_empty()))
                .output()
                .unwrap(),
        )
    };
    for host in [
        "-oProxyCommand=true",
        "board -v",
        "a;b",
        "$(true)",
        "pi@-v",
        "ssh://-v",
        "",
        "a\nb",
        "board%h",
        "%d@fe80::1",
        "ssh://%60true%60@board",
        "ssh://fe80::1%60@board",
        "ssh://[fe80::1%60]@board",
        "fe80::1%eth0%h",
        "fe80::1%",
        "127.0.0.1%lo",
    ] {
        let port = format!("ssh:{host}");
        for arguments in [["status", "--port", &port], ["install-bridge", &port, ""]] {
            assert!(
                run(arguments).contains("is no host name") && !home.join("arguments").exists(),
                "{arguments:?}"
            );
        }
    }
    for (port, host) in [
        ("ssh:pi@board.local", "pi@board.local"),
        ("ssh://pi@board:2222", "ssh://pi@board:2222"),
        ("ssh:pi@fe80::1%eth0", "pi@fe80::1%eth0"),
        ("ssh://[fe80::1%2]:22", "ssh://[fe80::1%2]:22"),
    ] {
        assert!(run(["status", "--port", port]).contains(&format!("{port}: no route")));
        let arguments = std::fs::read_to_string(home.join("arguments")).unwrap();
        assert_eq!(
            arguments.lines().collect::<Vec<_>>()[..3],
            ["-T", "--", host]
        );
    }
}

#[test]
fn a_command_is_a_port_to_either_kind_of_bridge() {
    for flags in [&[][..], &["--linux", "640x480"]] {
        let rig = Rig::with_flags(flags);
        let source = format!("--panel {TFT} --pattern circles");
        let mut command = panelbench(rig.home());
        command
            .args([
                "send",
                "--port",
                "exec:echo Welcome; exec socat STDIO ./port,rawer",
            ])
            .args(source.split(' '));
        let output = command.output().unwrap();
        assert!(
            output.status.success() && rig.shown().unwrap() == rendered(rig.home(), &source),
            "{output:?}"
        );
    }
    let rig = Rig::start();
    assert_fails(rig.home(), "status --port exec:", 1, "names no command");
    assert_fails(
        rig.home(),
        "status --port exec:false",
        1,
        "exec:false: the command has ended with status 1",
    );
    assert_fails(
        rig.home(),
        "import-panel --port port -o a.ron",
        1,
        "only a Linux bridge can",
    );
    assert_fails(
        rig.home(),
        &format!("send --port port --connector DSI-1 --panel {TFT} --pattern red"),
        1,
        "has no connectors",
    );
}

#[test]
fn off_claims_no_more_than_each_kind_of_bridge_does() {
    for (flags, switches_supplies) in [(&[][..], true), (&["--linux", "640x480"], false)] {
        let rig = Rig::with_flags(flags);
        for command in ["off", "status"] {
            let text = run(rig.home(), &format!("{command} --port port")).stdout;
            let text = String::from_utf8(text).unwrap();
            assert_eq!(text.contains("power      off"), switches_supplies, "{text}");
            assert_eq!(text.contains("shut the board down"), !switches_supplies);
        }
        let off = json(rig.home(), "off --port port");
        assert!(off["power"] == "off" && off["switches_supplies"] == switches_supplies);
    }
}

#[test]
fn each_command_that_drives_warns_of_a_panel_that_does_not_suit_its_bridge() {
    let mut lvds = super::sized([64, 48]);
    lvds.notes.wiring.insert(Wiring::Lvds, String::new());
    let (wiring, size) = (
        "takes LVDS",
        "is 64×48, but the display on Virtual-1 is 80×48",
    );
    let cases: [(&[&str], Option<&str>); 3] = [
        (&[], Some(wiring)),
        (&["--linux", "80x48"], Some(size)),
        (&["--linux", "64x48"], None),
    ];
    for (flags, expected) in cases {
        let rig = Rig::with_flags(flags);
        lvds.save(&rig.home().join("lvds.ron")).unwrap();
        std::fs::write(rig.home().join("film.ppm"), b"P6 1 1 255 rgb").unwrap();
        for command in ["send --pattern red", "stream film.ppm", "measure"] {
            let output = run(
                rig.home(),
                &format!("{command} --port port --panel lvds.ron"),
            );
            let text = String::from_utf8(output.stderr).unwrap();
            let warned = [wiring, size]
                .into_iter()
                .filter(|words| text.contains(words));
            assert!(
                output.status.success() && warned.eq(expected),
                "{command}: {text}"
            );
        }
    }
}

/// Whether the process whose number is in the file `name` still runs. One that only waits to be
/// reaped does not.
fn is_running(home: &Path, name: &str) -> bool {
    let pid = std::fs::read_to_string(home.join(name)).unwrap();
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()));
    stat.is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn a_command_that_hangs_is_ended_with_its_child_however_the_program_is_stopped() {
    // It takes the start of the greeting, and so is known to have been started in full.
    const HANGS: &str =
        "exec:head -c 1 >greeting; echo $$ >shell; sleep 600 & echo $! >new; mv new child; wait";
    for (command, signal) in [
        ("stream -", "INT"),
        ("measure", "INT"),
        ("send --pattern red", "KILL"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let home = folder.path();
        let mut program = panelbench(home);
        program
            .args(command.split(' '))
            .args(["--panel", TFT, "--port", HANGS])
            .stdin(Stdio::piped())
            .stderr(Stdio::piped());
        let mut program = Process(program.spawn().unwrap());
        eventually("the command's child", || {
            home.join("child").exists().then_some(())
        });
        program.signal(signal);
        let said = std::io::read_to_string(program.0.stderr.take().unwrap()).unwrap();
        // It has not waited for the login's time to run out.
        assert!(!said.contains("silent"), "{command}: {said}");
        eventually("their end", || {
            (!is_running(home, "shell") && !is_running(home, "child")).then_some(())
        });
    }
}

#[test]
fn a_port_that_talks_in_words_is_quoted() {
    let folder = tempfile::tempdir().unwrap();
    for (command, message) in [
        (
            "echo sh: bridge: not found; exit 127",
            "sh: bridge: not found (the command has ended with status 127)",
        ),
        (
            "printf 'Debian 12\\r\\n\\r\\nboard login: '; cat",
            "no bridge answers, and the port says “Debian 12 board login:”",
        ),
    ] {
        let port = format!("exec:{command}");
        let output = panelbench(folder.path())
            .args(["status", "--port", &port])
            .output();
        let text = said(output.unwrap());
        assert!(text.contains(message), "{text}");
    }
}
