//! The board's display devices, and their connectors.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};

use bridge_core::display::Connector;
use drm::buffer::DrmFourcc;
use drm::control::connector::{self, Interface};
use drm::control::{Device as _, ModeTypeFlags, PlaneType, ResourceHandle, crtc, plane, property};
use drm::{ClientCapability, Device as _};
use rustix::fs::{Mode, OFlags};

use crate::buffer::Format;

/// More would not fit one reply, and the first blocks hold all that is read.
const MAX_EDID_BYTES: usize = 1024;
const MAX_CONNECTORS: usize = 12;

pub struct Card {
    file: File,
    pub path: PathBuf,
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

/// A connector, with the parts of its card that would drive it.
pub struct Output {
    /// Its card's place among [`cards`].
    pub card: usize,
    pub info: connector::Info,
    pub described: Connector,
    pub crtc: Option<crtc::Handle>,
    pub plane: Option<plane::Handle>,
    pub format: Option<Format>,
}

/// Every card that has connectors. Boards with a separate GPU have one that has none.
pub fn cards() -> Result<Vec<Card>, String> {
    let entries = Path::new("/dev/dri")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let is_card =
        |entry: &std::fs::DirEntry| entry.file_name().to_string_lossy().starts_with("card");
    let mut paths: Vec<_> = entries.filter(is_card).map(|entry| entry.path()).collect();
    paths.sort();
    let (mut cards, mut failure) = (Vec::new(), None);
    for path in paths {
        match Card::open(&path) {
            Ok(card)
                if card
                    .resource_handles()
                    .is_ok_and(|all| !all.connectors().is_empty()) =>
            {
                cards.push(card)
            }
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                failure = Some(format!(
                    "permission is denied on {}; on the board, run `sudo usermod -aG video $USER` and log in again",
                    path.display()
                ));
            }
            Err(error) => failure = Some(format!("{} cannot be opened: {error}", path.display())),
        }
    }
    if cards.is_empty() {
        return Err(failure.unwrap_or_else(|| {
            "the board has no display in /dev/dri; load its KMS driver and the panel's, and look in `dmesg` if they fail".to_owned()
        }));
    }
    Ok(cards)
}

pub fn outputs(cards: &[Card]) -> Vec<Output> {
    let mut outputs: Vec<Output> = Vec::new();
    for (place, card) in cards.iter().enumerate() {
        let handles = card
            .resource_handles()
            .map(|all| all.connectors)
            .unwrap_or_default();
        for info in handles
            .into_iter()
            .filter_map(|handle| card.get_connector(handle, true).ok())
        {
            let mut output = card.output(place, info);
            if outputs
                .iter()
                .any(|other| other.described.name == output.described.name)
            {
                output.described.name = card.sysfs_name(&output.info);
            }
            outputs.push(output);
        }
    }
    outputs.sort_by_key(|output| !output.described.is_connected);
    outputs.truncate(MAX_CONNECTORS);
    outputs
}

impl Card {
    fn open(path: &Path) -> io::Result<Self> {
        let file = rustix::fs::open(
            path,
            OFlags::RDWR | OFlags::CLOEXEC | OFlags::NONBLOCK,
            Mode::empty(),
        )?;
        let card = Self {
            file: file.into(),
            path: path.to_owned(),
        };
        // Without this the primary planes are hidden, and their formats are assumed.
        card.set_client_capability(ClientCapability::UniversalPlanes, true)
            .ok();
        Ok(card)
    }

    /// Whether it may set modes. Before Linux 5.8 only root may ask, but the first to open a card
    /// is its master anyway, and is then refused an unknown client for another reason than permission.
    pub fn become_master(&self) -> bool {
        let is_master = || {
            let refusal = drm_ffi::auth::auth_magic_token(self.as_fd(), 0).err();
            refusal.is_some_and(|error| error.kind() == io::ErrorKind::InvalidInput)
        };
        self.acquire_master_lock().is_ok() || is_master()
    }

    /// The connector's folder in /sys/class/drm.
    pub fn sysfs_name(&self, info: &connector::Info) -> String {
        format!(
            "{}-{info}",
            self.path.file_name().unwrap_or_default().display()
        )
    }

    /// Each property of `object`, with its value.
    pub fn properties(&self, object: impl ResourceHandle) -> Vec<(property::Info, u64)> {
        let Ok(all) = self.get_properties(object) else {
            return Vec::new();
        };
        all.into_iter()
            .filter_map(|(handle, value)| Some((self.get_property(handle).ok()?, value)))
            .collect()
    }

    fn value(&self, object: impl ResourceHandle, name: &std::ffi::CStr) -> Option<u64> {
        let found = self
            .properties(object)
            .into_iter()
            .find(|(info, _)| info.name() == name);
        found.map(|(_, value)| value)
    }

    /// The controller that drives a connector at present.
    pub fn crtc_of(&self, info: &connector::Info) -> Option<crtc::Handle> {
        self.get_encoder(info.current_encoder()?).ok()?.crtc()
    }

    pub fn planes(&self) -> impl Iterator<Item = plane::Info> {
        let handles = self.plane_handles().unwrap_or_default();
        handles
            .into_iter()
            .filter_map(|handle| self.get_plane(handle).ok())
    }

    /// Its own controller if it has one, else one that is free, else any that can drive it.
    fn crtc_for(&self, info: &connector::Info) -> Option<crtc::Handle> {
        let resources = self.resource_handles().ok()?;
        let encoders = info
            .encoders()
            .iter()
            .filter_map(|&handle| self.get_encoder(handle).ok());
        let possible =
            encoders.flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs()));
        let is_used =
            |&crtc: &crtc::Handle| self.get_crtc(crtc).is_ok_and(|crtc| crtc.mode().is_some());
        self.crtc_of(info).or(possible.min_by_key(is_used))
    }

    fn primary_plane(&self, crtc: crtc::Handle) -> Option<plane::Info> {
        let resources = self.resource_handles().ok()?;
        let is_candidate = |plane: &plane::Info| {
            self.value(plane.handle(), c"type") == Some(PlaneType::Primary as u64)
                && resources
                    .filter_crtcs(plane.possible_crtcs())
                    .contains(&crtc)
        };
        self.planes()
            .filter(is_candidate)
            .min_by_key(|plane| plane.crtc() != Some(crtc))
    }

    fn output(&self, card: usize, info: connector::Info) -> Output {
        let crtc = self.crtc_for(&info);
        let plane = crtc.and_then(|crtc| self.primary_plane(crtc));
        let formats = plane
            .as_ref()
            .map_or(&[DrmFourcc::Xrgb8888 as u32][..], plane::Info::formats);
        let format = Format::among(formats, info.interface() == Interface::SPI);
        Output {
            card,
            described: self.describe(&info, format),
            info,
            crtc,
            plane: plane.map(|plane| plane.handle()),
            format,
        }
    }

    /// What a host is told of a connector whose buffers have this `format`.
    pub fn describe(&self, info: &connector::Info, format: Option<Format>) -> Connector {
        let mut described = Connector::default();
        described.name = info.to_string();
        described.is_connected = match info.state() {
            connector::State::Unknown => !info.modes().is_empty(),
            state => state == connector::State::Connected,
        };
        let preferred = info
            .modes()
            .iter()
            .min_by_key(|mode| !mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        described.mode = preferred.map(crate::mode::described);
        described.size_mm = info.size().unwrap_or_default().into();
        described.bits_per_dot = format.map_or(0, Format::bits_per_dot);
        let edid = self
            .value(info.handle(), c"EDID")
            .and_then(|blob| self.get_property_blob(blob).ok());
        described.edid = edid.unwrap_or_default();
        described.edid.truncate(MAX_EDID_BYTES);
        described
    }
}

/// Whether the connector's panel is a part of the board, with no scaler of its own.
pub fn is_built_in(info: &connector::Info) -> bool {
    use Interface::{DPI, DSI, EmbeddedDisplayPort, LVDS, SPI};
    matches!(
        info.interface(),
        DPI | DSI | EmbeddedDisplayPort | LVDS | SPI
    )
}
