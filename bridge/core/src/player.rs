//! Chooses the frame for each vertical sync: swaps loops whole, and steps through them.

use crate::Board;
use crate::store::{Loop, Store};

#[derive(Default)]
pub struct Player {
    /// What the panel should show; `None` is black.
    pub wanted: Option<Loop>,
    /// What the board was last given.
    queued: Option<Loop>,
    /// What the board is scanning.
    shown: Option<Loop>,
    /// The frame after the queued one, and after how many refreshes it is due.
    step: Option<(usize, u32)>,
}

impl Player {
    pub fn shown(&self) -> Option<Loop> {
        self.shown
    }

    /// No swap is under way, so the board reads from no loop but [`Self::shown`].
    pub fn is_settled(&self) -> bool {
        self.wanted == self.shown && self.queued == self.shown
    }

    /// Call more than once a frame while the signals run.
    pub fn poll<M: AsRef<[u32]> + AsMut<[u32]>>(
        &mut self,
        store: &Store<M>,
        board: &mut impl Board,
    ) {
        // A loop that steps in every refresh always has a frame queued, which would hold a swap up.
        let overtaken =
            self.shown.is_some() && self.queued == self.shown && self.wanted != self.shown;
        let refreshes = match board.refreshes() {
            Some(refreshes) => refreshes,
            None if overtaken && board.withdraw() => 1,
            None => return,
        };
        self.shown = self.queued;
        let offset = match self.step {
            _ if self.wanted != self.shown => 0,
            Some((next, hold_refreshes)) if refreshes >= hold_refreshes => next,
            _ => return,
        };
        let frame = self.wanted.and_then(|wanted| store.frame(wanted, offset));
        self.step = frame
            .filter(|&(_, next)| next != offset)
            .map(|(frame, next)| (next, frame.hold_refreshes));
        self.queued = self.wanted;
        board.queue(frame.map(|(frame, _)| frame));
    }
}
