//! Finding and opening ports.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use serialport::{ClearBuffer, SerialPort, SerialPortInfo, SerialPortType, UsbPortInfo};

use super::command::{Piped, is_command};
use super::{LinkError, SimBridge};
use crate::bridges::Profile;

/// The name of the built-in simulated bridge.
pub const SIM_PORT: &str = "sim";
/// Stands for the port of the one real bridge that is plugged in.
pub const AUTO_PORT: &str = "auto";
/// Before a USB serial number, which names one bridge in whichever socket it is.
const ID_PREFIX: &str = "id:";
/// How long one read or write may block.
pub(super) const PORT_TIMEOUT: Duration = Duration::from_millis(20);

/// A byte stream to a bridge. Reads and writes must return soon, with `TimedOut` if need be.
pub trait Transport: Read + Write + Send {}
impl<T: Read + Write + Send> Transport for T {}

/// A port that may have a bridge on it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct PortInfo {
    /// What `--port` takes.
    pub name: String,
    /// What is known of the device.
    pub description: String,
}

impl PortInfo {
    /// `id:` and its USB serial number, if it is a bridge that has one. `--port` takes that too.
    pub(crate) fn id(&self) -> Option<&str> {
        let (_, id) = self.description.rsplit_once(", ")?;
        id.starts_with(ID_PREFIX).then_some(id)
    }
}

/// The simulated bridge, then this computer's serial ports.
pub fn list_ports() -> Vec<PortInfo> {
    offered_ports(system_ports())
}

fn system_ports() -> Vec<SerialPortInfo> {
    // The library panics on a Linux without sysfs, as in some containers.
    let listable = !cfg!(target_os = "linux") || std::path::Path::new("/sys/class/tty").is_dir();
    listable
        .then(serialport::available_ports)
        .and_then(Result::ok)
        .unwrap_or_default()
}

/// What [`list_ports`] makes of the ports that the system reports.
pub fn offered_ports(found: Vec<SerialPortInfo>) -> Vec<PortInfo> {
    let mut ports: Vec<PortInfo> = found
        .into_iter()
        // macOS lists each port twice, and opening the `tty.` twin waits for a carrier.
        .filter(|port| !port.port_name.starts_with("/dev/tty."))
        .map(|port| PortInfo {
            name: port.port_name,
            description: match port.port_type {
                SerialPortType::UsbPort(usb) => describe(usb),
                _ => "serial port".to_owned(),
            },
        })
        .collect();
    ports.sort_by(|a, b| a.name.cmp(&b.name));
    let description = "built-in simulated bridge, no hardware".to_owned();
    ports.insert(
        0,
        PortInfo {
            name: SIM_PORT.to_owned(),
            description,
        },
    );
    ports
}

fn describe(usb: UsbPortInfo) -> String {
    let mut kinds = Profile::kinds()
        .iter()
        .filter(|kind| kind.usb_id == (usb.vid, usb.pid));
    // Windows gives its driver's name in place of the product string.
    let bridge = if cfg!(windows) {
        kinds
            .next()
            .map(|kind| format!("{}, by its USB ID", kind.product))
    } else {
        usb.product
            .clone()
            .filter(|name| kinds.any(|kind| kind.product == name))
    };
    match (bridge, usb.serial_number) {
        (Some(bridge), Some(number)) => format!("{bridge}, {ID_PREFIX}{number}"),
        (Some(bridge), None) => bridge,
        (None, _) => usb
            .product
            .unwrap_or(format!("USB device {:04x}:{:04x}", usb.vid, usb.pid)),
    }
}

/// The port among `ports` of the bridge whose [`PortInfo::id`] is `id`.
fn with_id<'a>(ports: &'a [PortInfo], id: &str) -> Option<&'a str> {
    let has_it = |port: &&PortInfo| port.id().is_some_and(|own| own.eq_ignore_ascii_case(id));
    ports.iter().find(has_it).map(|port| port.name.as_str())
}

/// The port of the only real bridge among `ports`, known by its USB product string.
pub fn only_bridge(ports: &[PortInfo]) -> Option<&str> {
    let is_bridge = |port: &&PortInfo| {
        let mut kinds = Profile::kinds().iter();
        kinds.any(|kind| port.description.starts_with(kind.product))
    };
    let bridges: Vec<_> = ports.iter().filter(is_bridge).collect();
    match bridges[..] {
        [only] => Some(&only.name),
        _ => None,
    }
}

/// The serial ports that the bridge on `name`, or any other bridge among `ports`, may be on.
pub fn bridge_ports(name: &str, ports: &[PortInfo]) -> Vec<String> {
    let bridges = ports
        .iter()
        .filter(|port| only_bridge(std::slice::from_ref(port)).is_some());
    let is_path = !is_command(name)
        && ![SIM_PORT, AUTO_PORT]
            .iter()
            .any(|word| name.eq_ignore_ascii_case(word));
    bridges
        .map(|port| port.name.clone())
        .chain(is_path.then(|| name.to_owned()))
        .collect()
}

/// How long to wait before a port that could not be opened is tried again. A server may shut out a
/// computer that fails to log in twice a second.
pub fn retry_pause(name: &str) -> Duration {
    Duration::from_secs(if is_command(name) { 3 } else { 0 })
}

/// The system's own name for the serial port that `name` stands for.
fn serial_port(name: &str) -> Result<String, LinkError> {
    let port = name.to_owned();
    if name.eq_ignore_ascii_case(AUTO_PORT) {
        let found = only_bridge(&list_ports()).map(str::to_owned);
        found.ok_or(LinkError::NoBridge)
    } else if name.to_ascii_lowercase().starts_with(ID_PREFIX) {
        let found = with_id(&list_ports(), name).map(str::to_owned);
        found.ok_or(LinkError::Missing { port })
    } else {
        Ok(port)
    }
}

/// The USB serial number of the device on the port `name`, if it has one.
pub fn usb_serial(name: &str) -> Option<String> {
    let wanted = device(&serial_port(name).ok()?)?;
    let mut ports = system_ports().into_iter();
    let port = ports.find(|port| device(&port.port_name).as_ref() == Some(&wanted))?;
    match port.port_type {
        SerialPortType::UsbPort(usb) => usb.serial_number,
        _ => None,
    }
}

/// What all names of one serial port have in common, such as a link to it and its own.
fn device(name: &str) -> Option<PathBuf> {
    if cfg!(windows) {
        return Some(name.trim_start_matches(r"\\.\").to_uppercase().into());
    }
    std::fs::canonicalize(name).ok()
}

pub fn open(name: &str) -> Result<Box<dyn Transport>, LinkError> {
    if name.eq_ignore_ascii_case(SIM_PORT) {
        return Ok(Box::new(SimBridge::default()));
    }
    if is_command(name) {
        return Ok(Box::new(Piped::open(name)?));
    }
    let name = &serial_port(name)?;
    let port = name.clone();
    // The library locks the port against any later opening.
    let unblocking = open_unblocking(name);
    // USB ignores the rate. Many devices are mute without DTR; a pseudo-terminal has none, which
    // is let pass.
    let builder = serialport::new(name, 115_200)
        .timeout(PORT_TIMEOUT)
        .dtr_on_open(true);
    match builder.open() {
        Ok(port) => Ok(Box::new(Serial { port, unblocking })),
        Err(error) => Err(match error.kind {
            serialport::ErrorKind::Io(ErrorKind::NotFound) => LinkError::Missing { port },
            serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => LinkError::Denied { port },
            // Windows reports a missing port and a busy one alike.
            serialport::ErrorKind::NoDevice
                if cfg!(unix) || list_ports().iter().any(|known| known.name == port) =>
            {
                LinkError::Busy { port }
            }
            serialport::ErrorKind::NoDevice => LinkError::Missing { port },
            _ => LinkError::Unusable {
                port,
                // The system's words for it are "Not a typewriter".
                cause: match std::path::Path::new(name).is_file() {
                    true => "cannot be opened as a serial port: it is an ordinary file".to_owned(),
                    false => format!("cannot be opened as a serial port: {}", error.description),
                },
            },
        }),
    }
}

/// A second handle for writes that never wait. On Unix the library's timeout bounds only the wait
/// for some room, so a large write through it could block for ever.
#[cfg(unix)]
fn open_unblocking(name: &str) -> Option<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::WRONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    let is_device = |found: std::fs::Metadata| {
        std::os::unix::fs::FileTypeExt::is_char_device(&found.file_type())
    };
    std::fs::metadata(name).is_ok_and(is_device).then_some(())?;
    Some(rustix::fs::open(name, flags, Mode::empty()).ok()?.into())
}

/// On Windows the timeout bounds the whole write.
#[cfg(not(unix))]
fn open_unblocking(_: &str) -> Option<File> {
    None
}

struct Serial {
    port: Box<dyn SerialPort>,
    unblocking: Option<File>,
}

impl Read for Serial {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.port.read(buffer)
    }
}

impl Write for Serial {
    fn write(&mut self, mut bytes: &[u8]) -> io::Result<usize> {
        match self.unblocking.as_mut().map(|file| file.write(bytes)) {
            Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => {}
            Some(outcome) => return outcome,
            None => {}
        }
        // The library waits for room, and some room is sure to hold one byte.
        if cfg!(unix) {
            bytes = &bytes[..bytes.len().min(1)];
        }
        match self.port.write(bytes) {
            // That is how Windows reports a timeout.
            Ok(0) => Err(ErrorKind::TimedOut.into()),
            outcome => outcome,
        }
    }

    /// Draining has no timeout at all, and the reply shows that a request arrived.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Serial {
    /// Closing would wait half a minute for a stalled device to take what is queued.
    fn drop(&mut self) {
        if self.port.bytes_to_write().is_ok_and(|queued| queued > 0) {
            self.port.clear(ClearBuffer::Output).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bridge_is_found_by_its_serial_number_and_no_other_device_is() {
        let kind = Profile::default();
        let usb = |name: &str, product: &str, number: &str| SerialPortInfo {
            port_name: name.to_owned(),
            port_type: SerialPortType::UsbPort(UsbPortInfo {
                vid: kind.usb_id.0,
                pid: kind.usb_id.1,
                serial_number: Some(number.to_owned()),
                manufacturer: None,
                product: Some(product.to_owned()),
            }),
        };
        let ports = offered_ports(vec![
            usb("/dev/ttyACM0", kind.product, "E66038B7134F5A2D"),
            usb("/dev/ttyACM1", kind.product, "E66038B713000001"),
            usb("/dev/ttyACM2", "Another gadget", "1234"),
        ]);
        assert_eq!(with_id(&ports, "ID:e66038b713000001"), Some("/dev/ttyACM1"));
        assert_eq!(
            (with_id(&ports, "id:1234"), only_bridge(&ports)),
            (None, None)
        );
        assert_eq!(only_bridge(&ports[..2]), Some("/dev/ttyACM0"));
    }
}
