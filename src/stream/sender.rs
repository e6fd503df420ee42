//! Takes a feed's frames to a bridge, and finds the same bridge again after an unplug.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Aim, Counts, Feed, Meter, Options, Prepared, Source, StreamError};
use crate::bridges::Stored;
use crate::link::{Client, Connect, GiveUp, HEARTBEAT, LinkError, Shown, Supervisor};
use crate::panel::Panel;
use crate::pattern::Picture;

/// The longest that a step waits for a frame, or for a bridge.
const STEP: Duration = Duration::from_millis(100);
/// A bridge that is away for this long after the source has ended is given up on.
const LAST_CALL: Duration = Duration::from_secs(10);

type Prepare = Box<dyn Fn(&mut Client) -> Result<(), LinkError>>;

/// What a step of a [`Sender`] has brought.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// The bridge has confirmed a frame.
    Shown(Shown),
    /// Nothing has changed.
    Idle,
    /// The bridge has gone, and is being waited for.
    Lost(LinkError),
    /// It is back.
    Found,
    /// The source has ended, and its last frame is on the panel.
    Ended,
}

/// Streams one source to one bridge.
pub struct Sender {
    feed: Feed,
    link: Supervisor<Box<dyn Connect>>,
    prepare: Prepare,
    /// Says whether the user has stopped the stream, so that no greeting is waited for.
    is_stopped: fn() -> bool,
    idle_off_s: u32,
    vcont_mv: Option<u16>,
    /// The newest frame that has been taken.
    frame: Option<Prepared>,
    on_panel: Option<(Picture, Shown)>,
    is_frame_counted: bool,
    meter: Meter,
    started: Instant,
    /// When the bridge last answered.
    heard: Instant,
    /// When the bridge was first found missing with the source at its end.
    last_call: Cell<Option<Instant>>,
}

impl Sender {
    /// `connect` is called now, and again whenever the bridge has gone. If it then finds another
    /// bridge, the stream fails and leaves that one alone. The bridge powers down after
    /// `idle_off_s` without a request; zero means never.
    pub fn start(
        source: Source,
        options: Options,
        panel: Panel,
        idle_off_s: u32,
        mut connect: impl FnMut() -> Result<Client, LinkError> + 'static,
    ) -> Result<Self, LinkError> {
        let connect = Box::new(move |_: GiveUp| connect());
        Self::start_unless(|| false, source, options, panel, idle_off_s, connect)
    }

    /// As [`Self::start`], but no greeting is waited for once `is_stopped` says so.
    pub(crate) fn start_unless(
        is_stopped: fn() -> bool,
        source: Source,
        options: Options,
        panel: Panel,
        idle_off_s: u32,
        connect: Box<dyn Connect>,
    ) -> Result<Self, LinkError> {
        let mut link = Supervisor::connected(connect, &is_stopped)?;
        let aim = Aim {
            panel: Arc::new(panel),
            profile: link.client()?.profile(),
            fit: options.fit,
            reduce: options.reduce,
            is_as_driven: false,
        };
        Ok(Self {
            feed: Feed::start(source, options, aim, || ()),
            link,
            prepare: Box::new(|_| Ok(())),
            is_stopped,
            idle_off_s,
            vcont_mv: None,
            frame: None,
            on_panel: None,
            is_frame_counted: true,
            meter: Meter::default(),
            started: Instant::now(),
            heard: Instant::now(),
            last_call: Cell::new(None),
        })
    }

    /// Calls `prepare` now, and again whenever the same bridge has come back.
    pub(crate) fn prepare_with(
        &mut self,
        prepare: impl Fn(&mut Client) -> Result<(), LinkError> + 'static,
    ) -> Result<(), LinkError> {
        prepare(self.client()?)?;
        self.prepare = Box::new(prepare);
        Ok(())
    }

    /// Has the panel's contrast voltage set whenever it may have come up anew.
    pub(crate) fn set_vcont(&mut self, vcont_mv: Option<u16>) {
        self.vcont_mv = vcont_mv;
    }

    /// Its source.
    pub fn feed(&self) -> &Feed {
        &self.feed
    }

    /// The bridge, or why it is not there.
    pub fn client(&mut self) -> Result<&mut Client, LinkError> {
        self.link.client()
    }

    /// The picture that the bridge has confirmed, and its place in the source, counted from 1.
    pub fn on_panel(&self) -> Option<(&Picture, u64)> {
        let (picture, _) = self.on_panel.as_ref()?;
        Some((
            picture,
            self.meter.counts.frames_shown + self.meter.counts.frames_dropped,
        ))
    }

    /// The time that it took to fit, reduce and encode the newest frame.
    pub fn preparation_time(&self) -> Duration {
        self.frame
            .as_ref()
            .map_or(Duration::ZERO, |frame| frame.took)
    }

    /// Frames that are still on their way are neither shown nor dropped.
    pub fn counts(&self) -> Counts {
        Counts {
            frames_in: self.feed.reading().frames_in,
            ..self.meter.counts
        }
    }

    /// Frames and bytes a second, of late.
    pub(crate) fn rates(&self) -> [f64; 2] {
        self.meter.rates(self.started.elapsed())
    }

    /// Shows the newest frame, or waits a moment for one. Call it until it ends or fails.
    pub fn step(&mut self) -> Result<Event, StreamError> {
        if !self.link.is_connected() {
            return self.reconnect();
        }
        match self.advance() {
            Err(StreamError::Link(error)) if error.is_loss() => {
                self.link.note(&error);
                self.on_panel = None;
                Ok(Event::Lost(error))
            }
            outcome => outcome,
        }
    }

    fn reconnect(&mut self) -> Result<Event, StreamError> {
        std::thread::sleep(STEP);
        let is_too_late = || {
            if self.last_call.get().is_none() && self.feed.reading().end.is_some() {
                self.last_call.set(Some(Instant::now()));
            }
            let since = self.last_call.get();
            since.is_some_and(|since| since.elapsed() > LAST_CALL)
        };
        let give_up = || (self.is_stopped)() || is_too_late();
        if !self.link.resume(&give_up)? {
            if is_too_late() {
                self.link.client()?;
            }
            return Ok(Event::Idle);
        }
        self.last_call.set(None);
        match (self.prepare)(self.link.client()?) {
            Ok(()) => Ok(Event::Found),
            Err(error) if error.is_loss() => {
                self.link.note(&error);
                Ok(Event::Idle)
            }
            Err(error) => Err(error.into()),
        }
    }

    fn advance(&mut self) -> Result<Event, StreamError> {
        let is_owed = self.frame.is_some() && self.on_panel.is_none();
        // A frame that the bridge lost on the way is not skipped, if none is to be.
        let may_go_on = self.is_frame_counted || !self.feed.is_holding_back();
        if may_go_on
            && let Some(frame) = self.feed.take(if is_owed { Duration::ZERO } else { STEP })
        {
            (self.frame, self.is_frame_counted) = (Some(frame), false);
        }
        let end = self.feed.end();
        if self.on_panel.is_some() && self.heard.elapsed() > HEARTBEAT {
            self.check_bridge()?;
        }
        match self.frame.clone() {
            Some(frame) if !self.is_frame_counted || self.on_panel.is_none() => {
                self.show(&frame).map(Event::Shown)
            }
            _ => end.map_or(Ok(Event::Idle), |end| end.map(|()| Event::Ended)),
        }
    }

    fn check_bridge(&mut self) -> Result<(), LinkError> {
        let held = self.client()?.status()?.checksum;
        self.heard = Instant::now();
        self.on_panel
            .take_if(|(_, shown)| Some(shown.checksum) != held);
        Ok(())
    }

    fn show(&mut self, frame: &Prepared) -> Result<Shown, StreamError> {
        let shown = match self.on_panel.take() {
            Some((picture, shown)) if picture == frame.picture => Shown {
                picture_bytes: 0,
                ..shown
            },
            before => {
                let (encoded, idle_off_s) = (frame.encoded.clone()?, self.idle_off_s);
                let vcont_mv = self.vcont_mv.filter(|_| before.is_none());
                let client = self.client()?;
                client.set_streaming(true);
                let shown = client.show_stored(&frame.picture.panel, idle_off_s, |_| {
                    Ok(Stored::clone(&encoded))
                })?;
                vcont_mv.map_or(Ok(()), |vcont_mv| client.set_vcont(vcont_mv))?;
                self.heard = Instant::now();
                shown
            }
        };
        self.meter
            .count(frame, shown.picture_bytes, self.started.elapsed());
        (self.on_panel, self.is_frame_counted) = (Some((frame.picture.clone(), shown)), true);
        self.feed.roll();
        Ok(shown)
    }
}
