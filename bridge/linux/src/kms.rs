//! The display, through DRM/KMS. Its card is open only while it is taken, so a desktop can start at
//! any other time.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use bridge_core::config::TftScan;
use bridge_core::display::{Connector, Display, Facts, Row};
use drm::Device as _;
use drm::buffer::Buffer as _;
use drm::control::dumbbuffer::DumbBuffer;
use drm::control::{Device as _, Event, PageFlipFlags, connector, crtc, framebuffer};

use crate::backlight::Backlight;
use crate::buffer::{Contents, Format};
use crate::card::{self, Card, Output};
use crate::colour::Colour;
use crate::mode;
use crate::pace::Pace;

/// A flip that takes longer will never be done.
const FLIP_PATIENCE: Duration = Duration::from_secs(10);
/// A measured refresh that is off by more than this share is remarked on.
const OTHER_REFRESH: f64 = 0.005;

pub struct Kms {
    backlight_name: Option<String>,
    taken: Option<Taken>,
}

struct Taken {
    found: Found,
    connector: connector::Handle,
    format: Format,
    /// The one that is being scanned, and the other.
    buffers: [Buffer; 2],
    pace: Pace,
    flip: Flip,
    backlight: Result<Backlight, String>,
    is_built_in: bool,
}

struct Buffer {
    memory: DumbBuffer,
    framebuffer: framebuffer::Handle,
    contents: Contents,
}

#[derive(Clone, Copy)]
enum Flip {
    /// The buffer has been scanned since this refresh.
    Done { refresh: u32 },
    /// On a timer, the flip waits until this refresh is over.
    Held { refresh: u32 },
    /// The kernel has been asked, in this refresh of a timer.
    Asked { at: Instant, refresh: u32 },
}

/// The card and how it was found. Dropping it puts that back, and closes the card.
struct Found {
    card: Card,
    crtc: crtc::Info,
    connectors: Vec<connector::Handle>,
    colour: Colour,
}

impl Drop for Found {
    fn drop(&mut self) {
        let Self {
            card,
            crtc,
            connectors,
            colour,
        } = self;
        // The console's rotation must be back before its buffer is.
        colour.restore(card);
        let restored = card.set_crtc(
            crtc.handle(),
            crtc.framebuffer(),
            crtc.position(),
            connectors,
            crtc.mode(),
        );
        if restored.is_err() {
            card.set_crtc(crtc.handle(), None, (0, 0), &[], None).ok();
        }
    }
}

impl Kms {
    pub fn new(backlight_name: Option<String>) -> Self {
        Self {
            backlight_name,
            taken: None,
        }
    }

    fn taken(&mut self) -> Result<&mut Taken, String> {
        self.taken
            .as_mut()
            .ok_or_else(|| "the display is not on".to_owned())
    }
}

fn failed(what: &'static str) -> impl Fn(io::Error) -> String {
    move |error| format!("the kernel could not {what}: {error}; `dmesg` on the board may say why")
}

impl Found {
    fn take(card: Card, output: &Output, bits: u8) -> Result<Self, String> {
        let name = &output.described.name;
        if !card.become_master() {
            return Err(format!(
                "another program holds {}, most likely a desktop. On the board, stop it with `sudo systemctl stop display-manager`, or switch to a text console with `sudo chvt 3`",
                card.path.display()
            ));
        }
        let crtc = output
            .crtc
            .ok_or_else(|| format!("no display controller can drive {name}"))?;
        let resources = card
            .resource_handles()
            .map_err(failed("list the connectors"))?;
        let is_driven = |&handle: &connector::Handle| {
            card.get_connector(handle, false)
                .is_ok_and(|info| card.crtc_of(&info) == Some(crtc))
        };
        Ok(Self {
            connectors: resources.connectors.into_iter().filter(is_driven).collect(),
            crtc: card
                .get_crtc(crtc)
                .map_err(failed("read the display's state"))?,
            colour: Colour::neutralise(&card, output, crtc, bits),
            card,
        })
    }

    /// New memory is black. It goes when the card is closed.
    fn buffer(&self, size: (u32, u32), format: Format) -> io::Result<Buffer> {
        let (depth, bits) = format.depth_and_bits();
        let memory = self.card.create_dumb_buffer(size, format.fourcc(), bits)?;
        let framebuffer = self.card.add_framebuffer(&memory, depth, bits)?;
        Ok(Buffer {
            memory,
            framebuffer,
            contents: Contents::default(),
        })
    }
}

impl Display for Kms {
    fn connectors(&mut self) -> Result<Vec<Connector>, String> {
        Ok(card::outputs(&card::cards()?)
            .into_iter()
            .map(|output| output.described)
            .collect())
    }

    /// Only the connector that is taken is asked for. It is not probed, since reading an EDID
    /// would hold a loop up for several refreshes; the kernel learns of an unplug by itself.
    fn connector(&mut self, name: &str) -> Option<Connector> {
        let taken = self.taken.as_ref()?;
        let card = &taken.found.card;
        let info = card.get_connector(taken.connector, false).ok()?;
        let mut described = card.describe(&info, Some(taken.format));
        name.clone_into(&mut described.name);
        Some(described)
    }

    fn take(&mut self, name: &str, scan: TftScan) -> Result<Facts, String> {
        let mut cards = card::cards()?;
        let output = card::outputs(&cards)
            .into_iter()
            .find(|output| output.described.name == name);
        let output = output.ok_or_else(|| format!("{name} has gone"))?;
        let format = Format::checked(output.format, name, scan.bits_per_dot)?;
        let (mode, is_listed) = mode::for_scan(scan, output.info.modes());
        let (size @ (width, height), asked_hz) = (mode.size(), mode::refresh_hz(&mode));
        let refused = |why: &str| {
            format!(
                "{} refuses {width}×{height} at {asked_hz:.2} Hz: {why}. `panelbench import-panel --port` makes a panel with the display's own mode",
                output.described
            )
        };
        let is_built_in = card::is_built_in(&output.info);
        if is_built_in
            && output
                .described
                .mode
                .is_some_and(|own| (own.horizontal[0], own.vertical[0]) != size)
        {
            return Err(refused(
                "its panel has another size, and the picture would be scaled or cut",
            ));
        }

        let mut found = Found::take(cards.swap_remove(output.card), &output, scan.bits_per_dot)?;
        let crtc = found.crtc.handle();
        let buffer = || {
            found
                .buffer((width.into(), height.into()), format)
                .map_err(|error| refused(&format!("it makes no buffer of that size ({error})")))
        };
        let buffers = [buffer()?, buffer()?];
        let card = &found.card;
        card.set_crtc(
            crtc,
            Some(buffers[0].framebuffer),
            (0, 0),
            &[output.info.handle()],
            Some(mode),
        )
        .map_err(|error| refused(&format!("its driver does not take the timing ({error})")))?;

        let mut facts = Facts::default();
        name.clone_into(&mut facts.connector);
        facts.driver = card
            .get_driver()
            .map(|driver| driver.name().display().to_string())
            .unwrap_or_default();
        facts.settings = std::mem::take(&mut found.colour.settings);
        facts.doubts = std::mem::take(&mut found.colour.doubts);
        let is_over = |plane: &drm::control::plane::Info| {
            plane.crtc() == Some(crtc) && plane.framebuffer() != Some(buffers[0].framebuffer)
        };
        if card.planes().any(|plane| is_over(&plane)) {
            facts
                .doubts
                .push("another program's cursor or overlay lies over the picture".to_owned());
        }
        if !is_listed {
            facts.doubts.push(format!(
                "the timing is not one of {name}'s own, and a driver may put another in its place"
            ));
        }
        let crtcs = card
            .resource_handles()
            .map_err(failed("list the controllers"))?
            .crtcs;
        let pipe = crtcs.iter().position(|&other| other == crtc).unwrap_or(0);
        let (pace, measured_hz) = Pace::measure(card, pipe as u32, asked_hz);
        facts.refresh_millihz = measured_hz.map(|hz| (hz * 1e3).round() as u32);
        match measured_hz {
            None => facts.doubts.push("the driver reports no vertical blanks, so the refresh is not measured, and loops step on a timer".to_owned()),
            Some(hz) if (hz / asked_hz - 1.0).abs() > OTHER_REFRESH => facts.doubts.push(format!(
                "the driver has changed the timing: it makes {hz:.2} Hz, not {asked_hz:.2}, and the clock is inferred from that"
            )),
            Some(_) => {}
        }
        let backlight = Backlight::find(
            Path::new("/sys"),
            self.backlight_name.as_deref(),
            &card.sysfs_name(&output.info),
            is_built_in,
        );
        facts.lacks_backlight = backlight.is_err();
        self.taken = Some(Taken {
            found,
            connector: output.info.handle(),
            format,
            buffers,
            pace,
            flip: Flip::Done { refresh: 0 },
            backlight,
            is_built_in,
        });
        Ok(facts)
    }

    fn release(&mut self) {
        self.taken = None;
    }

    fn draw(&mut self, lines: &[&Row], is_checked: bool) -> Result<(), String> {
        let Taken {
            found,
            format,
            buffers: [_, back],
            ..
        } = self.taken()?;
        let pitch = back.memory.pitch() as usize;
        let mut memory = found
            .card
            .map_dumb_buffer(&mut back.memory)
            .map_err(failed("map the buffer"))?;
        let drawn = back
            .contents
            .draw(&mut memory, pitch, *format, lines, is_checked);
        drawn.map_err(|y| {
            format!("line {y} of the display's buffer does not hold what was written to it")
        })
    }

    fn flip(&mut self) -> Result<(), String> {
        let taken = self.taken()?;
        let refresh = taken.refresh()?;
        match taken.pace {
            Pace::Vblank { .. } => taken.ask_for_flip(refresh),
            Pace::Timer { .. } => {
                taken.flip = Flip::Held { refresh };
                Ok(())
            }
        }
    }

    fn refreshes(&mut self) -> Result<Option<u32>, String> {
        let taken = self.taken()?;
        if let Flip::Held { refresh } = taken.flip
            && let now = taken.refresh()?
            && now != refresh
        {
            taken.ask_for_flip(now)?;
        }
        taken.notice_flip()?;
        match taken.flip {
            Flip::Done { refresh } => Ok(Some(
                taken.refresh()?.wrapping_sub(refresh).saturating_add(1),
            )),
            _ => Ok(None),
        }
    }

    fn set_backlight(&mut self, percent: u8) -> Result<(), String> {
        let taken = self.taken()?;
        match &mut taken.backlight {
            Ok(backlight) => backlight.set(percent),
            // Nobody expects to set a monitor's, unless they have asked for a level.
            Err(_) if percent == 100 && !taken.is_built_in => Ok(()),
            Err(why) => Err(why.clone()),
        }
    }
}

impl Taken {
    fn refresh(&self) -> Result<u32, String> {
        self.pace
            .refresh(&self.found.card)
            .map_err(failed("count vertical blanks"))
    }

    fn ask_for_flip(&mut self, refresh: u32) -> Result<(), String> {
        let Found { card, crtc, .. } = &self.found;
        card.page_flip(
            crtc.handle(),
            self.buffers[1].framebuffer,
            PageFlipFlags::EVENT,
            None,
        )
        .map_err(failed("change the picture"))?;
        self.flip = Flip::Asked {
            at: Instant::now(),
            refresh,
        };
        Ok(())
    }

    fn notice_flip(&mut self) -> Result<(), String> {
        let (Flip::Asked { at, refresh }, Found { card, crtc, .. }) = (self.flip, &self.found)
        else {
            return Ok(());
        };
        let flipped = card
            .receive_events()
            .into_iter()
            .flatten()
            .find_map(|event| match event {
                Event::PageFlip(flip) => Some(flip.frame),
                _ => None,
            });
        let Some(vblank) = flipped else {
            return if at.elapsed() < FLIP_PATIENCE {
                Ok(())
            } else {
                Err(
                    "the display has stopped taking pictures; `dmesg` on the board may say why"
                        .to_owned(),
                )
            };
        };
        self.buffers.swap(0, 1);
        if card
            .get_crtc(crtc.handle())
            .map_err(failed("read the display's state"))?
            .framebuffer()
            != Some(self.buffers[0].framebuffer)
        {
            return Err("another program has taken the display over".to_owned());
        }
        self.flip = Flip::Done {
            refresh: if matches!(self.pace, Pace::Vblank { .. }) {
                vblank
            } else {
                refresh
            },
        };
        Ok(())
    }
}
