//! A display bridge without its framing: what it has been told, and its answer to each request.

use serde::Serialize;

use super::player::Player;
use super::runs::RunsUpload;
use super::{Connector, Display, Facts, LIMITS, PRODUCT, Packed, plan, unpack};
use crate::config::{Config, TftScan};
use crate::message::{Achieved, Identity, Power, Refusal, Reply, Request, Status, within};
use crate::packet::{self, Packet};

/// A measured refresh within this share of the one asked for says nothing against the clock.
const SAME_REFRESH: f64 = 0.002;
/// With no request, the connector is looked at this often: sooner than a hand can change a cable.
const WATCH_MS: u64 = 200;

pub struct State<D> {
    pub display: D,
    store_bytes: u64,
    /// Empty while the bridge is to choose.
    chosen: String,
    panel: Option<Panel>,
    /// It is there while the display is taken.
    facts: Option<Facts>,
    /// The connector as it was when the display was taken.
    taken: Option<Connector>,
    watched_ms: u64,
    upload: Option<Upload>,
    pub player: Player,
    /// Why the display was given up, if it failed.
    fault: Option<String>,
    backlight_percent: u8,
    idle_off_s: u32,
    pub heard_ms: u64,
}

struct Panel {
    config: Config,
    scan: TftScan,
    asked: Achieved,
    connector: String,
}

enum Upload {
    Pixels { packed: Packed, bytes: usize },
    Runs(RunsUpload),
}

/// A refusal, and the sentence that follows it, if any.
pub struct Refused(pub Refusal, pub String);

impl From<Refusal> for Refused {
    fn from(refusal: Refusal) -> Self {
        Self(refusal, String::new())
    }
}

impl From<String> for Refused {
    /// The refusal is one after which a host that cannot read the sentence gives up soon.
    fn from(sentence: String) -> Self {
        Self(Refusal::NotPowered, sentence)
    }
}

/// A reply with all that follows it, as the bytes of a message.
pub type Answer = Result<Vec<u8>, Refused>;

pub fn answer(message: impl Serialize) -> Answer {
    Ok(postcard::to_allocvec(&message).unwrap_or_default())
}

impl<D: Display> State<D> {
    pub fn new(display: D, store_bytes: u64) -> Self {
        Self {
            display,
            store_bytes,
            chosen: String::new(),
            panel: None,
            facts: None,
            taken: None,
            watched_ms: 0,
            upload: None,
            player: Player::default(),
            fault: None,
            backlight_percent: 100,
            idle_off_s: 0,
            heard_ms: 0,
        }
    }

    pub fn answer(&mut self, packet: &Packet) -> Answer {
        if packet.version != packet::VERSION {
            return Err(Refusal::Version.into());
        }
        if let Some(request) = super::Request::of(packet) {
            return self.answer_own(request);
        }
        match packet.message().ok_or(Refusal::UnknownRequest)? {
            Request::Hello => {
                // Each host starts with no choice of connector.
                self.chosen.clear();
                let identity = Identity {
                    product: PRODUCT,
                    firmware: env!("CARGO_PKG_VERSION"),
                    simulated: D::SIMULATED,
                    store_words: self.store_words(),
                };
                return answer((Reply::Identity(identity), LIMITS));
            }
            Request::Status => {
                self.watch_connector();
                return answer(Reply::Status(self.status()));
            }
            Request::Configure(config) => {
                return answer(Reply::Configured(self.configure(config)?));
            }
            Request::Commit { checksum } | Request::Swap { checksum } => {
                return answer(self.commit(checksum)?);
            }
            Request::PowerOn { idle_off_s } => self.power_on(idle_off_s)?,
            Request::PowerOff => self.power_off(),
            Request::Begin { rows, words } => {
                self.upload = None;
                self.upload = Some(Upload::Runs(RunsUpload::begin(
                    self.powered()?,
                    rows,
                    words,
                    self.store_words(),
                )?));
            }
            Request::Data { offset, block } => match &mut self.upload {
                Some(Upload::Runs(upload)) => upload.receive(offset, block)?,
                _ => return Err(Refusal::OutOfStep.into()),
            },
            Request::Patch { .. } => return Err(Refusal::UnknownRequest.into()),
            Request::Backlight { percent } => {
                within(percent, 0, 100)?;
                self.backlight_percent = percent;
                self.apply_backlight();
            }
            Request::Contrast { .. } => return Err(Refusal::NotConfigured.into()),
        }
        answer(Reply::Done)
    }

    fn answer_own(&mut self, request: super::Request) -> Answer {
        match request {
            super::Request::Connectors => return answer((Reply::Done, self.display.connectors()?)),
            super::Request::Choose { connector } => connector.clone_into(&mut self.chosen),
            super::Request::Facts => {
                let late_steps = self.player.late_steps;
                return answer((
                    Reply::Done,
                    self.facts.clone().map(|facts| Facts {
                        late_steps,
                        ..facts
                    }),
                ));
            }
            super::Request::Begin {
                bytes,
                unpacked_bytes,
            } => {
                self.upload = None;
                self.powered()?;
                // Packing can add a little to a loop that only just fits.
                let needed_words = bytes.max(unpacked_bytes) / 5;
                if needed_words > self.store_words() {
                    return Err(Refusal::TooLarge {
                        needed_words,
                        store_words: self.store_words(),
                    }
                    .into());
                }
                let packed = Packed {
                    bytes: Vec::new(),
                    unpacked_bytes: unpacked_bytes as usize,
                };
                self.upload = Some(Upload::Pixels {
                    packed,
                    bytes: bytes as usize,
                });
            }
            super::Request::Piece {
                offset,
                bytes: piece,
            } => {
                let Some(Upload::Pixels { packed, bytes }) = &mut self.upload else {
                    return Err(Refusal::OutOfStep.into());
                };
                match (offset as usize).cmp(&packed.bytes.len()) {
                    // It is a repeat whose reply was lost.
                    std::cmp::Ordering::Less => {}
                    std::cmp::Ordering::Equal if piece.len() <= *bytes - packed.bytes.len() => {
                        packed.bytes.extend_from_slice(piece)
                    }
                    _ => return Err(Refusal::OutOfStep.into()),
                }
            }
        }
        answer(Reply::Done)
    }

    fn store_words(&self) -> u32 {
        (self.store_bytes / 4).try_into().unwrap_or(u32::MAX)
    }

    pub fn status(&self) -> Status {
        Status {
            power: if self.facts.is_some() {
                Power::On
            } else {
                Power::Off
            },
            panel: self
                .panel
                .as_ref()
                .map(|panel| (panel.config, self.achieved(panel.asked))),
            checksum: self.player.shown.as_ref().map(|shown| shown.checksum),
            backlight_percent: self.backlight_percent,
            vcont_mv: None,
            supply_ua: None,
        }
    }

    /// The refresh as it was measured. If that is not the one `asked` for, the clock is inferred from it.
    fn achieved(&self, asked: Achieved) -> Achieved {
        let Some(refresh_millihz) = self.facts.as_ref().and_then(|facts| facts.refresh_millihz)
        else {
            return asked;
        };
        let ratio = f64::from(refresh_millihz) / f64::from(asked.refresh_millihz);
        let is_as_asked = (ratio - 1.0).abs() <= SAME_REFRESH;
        let clock_hz = if is_as_asked {
            asked.clock_hz
        } else {
            (f64::from(asked.clock_hz) * ratio) as u32
        };
        Achieved {
            clock_hz,
            refresh_millihz,
        }
    }

    fn configure(&mut self, config: Config) -> Result<Achieved, Refused> {
        let (scan, asked) = plan(&config)?;
        let connector = choose(&self.display.connectors()?, &self.chosen, scan)?;
        let is_same = |old: &Panel| old.config == config && old.connector == connector;
        if !self.panel.as_ref().is_some_and(is_same) {
            self.power_off();
            self.panel = Some(Panel {
                config,
                scan,
                asked,
                connector,
            });
        }
        Ok(self.achieved(asked))
    }

    fn power_on(&mut self, idle_off_s: u32) -> Result<(), Refused> {
        let panel = self.panel.as_ref().ok_or(Refusal::NotConfigured)?;
        self.idle_off_s = idle_off_s;
        if self.facts.is_none() {
            self.facts = Some(self.display.take(&panel.connector, panel.scan)?);
            self.taken = self.display.connector(&panel.connector);
            self.fault = None;
            self.apply_backlight();
        }
        Ok(())
    }

    /// A picture is of use even if its backlight cannot be set, so that is only reported.
    fn apply_backlight(&mut self) {
        if let Some(facts) = &mut self.facts
            && let Err(doubt) = self.display.set_backlight(self.backlight_percent)
            && !facts.doubts.contains(&doubt)
        {
            facts.lacks_backlight = true;
            facts.doubts.push(doubt);
        }
    }

    pub fn power_off(&mut self) {
        if self.facts.take().is_some() {
            self.display.release();
        }
        self.taken = None;
        self.upload = None;
        self.player = Player::default();
    }

    /// A kernel goes on scanning into an empty connector, and into whatever is plugged in next.
    fn watch_connector(&mut self) {
        let Some(taken) = &self.taken else {
            return;
        };
        let name = &taken.name;
        let fault = match self.display.connector(name) {
            Some(now) if now.has_display_of(taken) => return,
            Some(now) if now.is_connected => format!("another display is on {name}"),
            _ => format!("the display on {name} was unplugged"),
        };
        self.give_up(fault);
    }

    fn give_up(&mut self, fault: String) {
        self.power_off();
        self.fault = Some(fault);
    }

    fn powered(&mut self) -> Result<TftScan, Refused> {
        match (&self.panel, &self.facts) {
            (None, _) => Err(Refusal::NotConfigured.into()),
            (Some(panel), Some(_)) => Ok(panel.scan),
            (Some(_), None) => Err(self.fault.clone().unwrap_or_default().into()),
        }
    }

    pub fn commit(&mut self, checksum: u32) -> Result<Reply<'static>, Refused> {
        if self.upload.is_some() {
            self.watch_connector();
        }
        let scan = self.powered()?;
        let pictures = match &mut self.upload {
            None => None,
            Some(Upload::Runs(upload)) => Some(upload.finish(checksum, self.store_bytes)?),
            Some(Upload::Pixels { packed, bytes }) if packed.bytes.len() < *bytes => {
                return Err(Refusal::OutOfStep.into());
            }
            Some(Upload::Pixels { packed, .. }) => {
                let shown = self.player.shown.as_ref().map(|shown| &*shown.pictures);
                let size = [scan.horizontal.active, scan.vertical.active];
                let pictures = unpack(packed, size, shown, self.store_bytes)
                    .ok_or(Refusal::Malformed { word: 0 })?;
                match pictures.checksum() {
                    held if held == checksum => Some(pictures),
                    held => return Err(Refusal::WrongChecksum { held }.into()),
                }
            }
        };
        if let Some(pictures) = pictures {
            self.upload = None;
            self.player.want(pictures, checksum);
            self.play();
            self.powered()?;
        }
        match self.player.newest() {
            newest if newest != Some(checksum) => Err(Refusal::OutOfStep.into()),
            _ if self.player.is_swapping() => Ok(Reply::Busy),
            _ => Ok(Reply::Showing { checksum }),
        }
    }

    pub fn poll(&mut self, now_ms: u64) {
        if self.idle_off_s > 0
            && now_ms.saturating_sub(self.heard_ms) > u64::from(self.idle_off_s) * 1000
        {
            self.power_off();
        }
        if now_ms >= self.watched_ms + WATCH_MS {
            self.watched_ms = now_ms;
            self.watch_connector();
        }
        self.play();
    }

    fn play(&mut self) {
        if let Err(fault) = self.player.poll(&mut self.display) {
            self.give_up(fault);
        }
    }
}

/// The connector that is named, else the only one that is connected, else the only one of the scan's size.
fn choose(connectors: &[Connector], named: &str, scan: TftScan) -> Result<String, String> {
    let size = [scan.horizontal.active, scan.vertical.active];
    let has_size = |it: &&Connector| {
        it.mode
            .is_some_and(|mode| [mode.horizontal[0], mode.vertical[0]] == size)
    };
    let mut found: Vec<_> = match named {
        "" => connectors.iter().filter(|it| it.is_connected).collect(),
        _ => connectors
            .iter()
            .filter(|it| it.name.eq_ignore_ascii_case(named))
            .collect(),
    };
    if found.len() > 1 && found.iter().any(has_size) {
        found.retain(has_size);
    }
    let trouble = match found[..] {
        [only] if only.is_connected => return Ok(only.name.clone()),
        [] if named.is_empty() => {
            "nothing is connected; check the cable, and the panel's driver or overlay".to_owned()
        }
        [] => format!("it has no connector {named}"),
        [only] => format!("nothing is connected to {}", only.name),
        _ => "several displays are connected; choose one, as with `--connector`".to_owned(),
    };
    let all: Vec<_> = connectors.iter().map(ToString::to_string).collect();
    Err(format!("{trouble}. Its connectors are: {}", all.join(", ")))
}
