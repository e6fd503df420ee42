//! When each picture of a loop is due, counted in refreshes.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Timeline {
    Even {
        count: u32,
        hold: u32,
    },
    /// The refresh at which each picture ends.
    Uneven(Arc<[u32]>),
}

impl Timeline {
    pub fn even(count: u32, hold: u32) -> Self {
        Self::Even {
            count: count.max(1),
            hold: hold.max(1),
        }
    }

    /// There must be at least one hold, and none may be zero.
    pub fn of_holds(holds: impl IntoIterator<Item = u32>) -> Self {
        let ends = holds.into_iter().scan(0, |end: &mut u32, hold| {
            *end = end.saturating_add(hold);
            Some(*end)
        });
        Self::Uneven(ends.collect())
    }

    pub fn count(&self) -> u32 {
        match self {
            Self::Even { count, .. } => *count,
            Self::Uneven(ends) => ends.len() as u32,
        }
    }

    /// The refreshes of the first lap in which picture `index` is shown.
    pub fn refreshes(&self, index: u32) -> Range<u32> {
        let end = |index: u32| match self {
            Self::Even { hold, .. } => hold.saturating_mul(index + 1),
            Self::Uneven(ends) => ends[index as usize],
        };
        index.checked_sub(1).map_or(0, end)..end(index)
    }

    pub fn hold(&self, index: u32) -> u32 {
        match self {
            Self::Even { hold, .. } => *hold,
            Self::Uneven(_) => self.refreshes(index).len() as u32,
        }
    }

    pub fn lap(&self) -> u32 {
        self.refreshes(self.count() - 1).end
    }

    /// The picture that is shown in `refresh`, lap after lap.
    pub fn picture_at(&self, refresh: u64) -> u32 {
        let refresh = (refresh % u64::from(self.lap())) as u32;
        match self {
            Self::Even { hold, .. } => refresh / hold,
            Self::Uneven(ends) => ends.partition_point(|&end| end <= refresh) as u32,
        }
    }

    /// The first refresh after `refresh` that has the next picture.
    pub fn next_change(&self, refresh: u64) -> u64 {
        let end = self.refreshes(self.picture_at(refresh)).end;
        refresh - refresh % u64::from(self.lap()) + u64::from(end)
    }

    /// The same lap with only every `step`th picture.
    pub fn thinned(&self, step: u32) -> Self {
        let holds: Vec<u32> = (0..self.count()).map(|index| self.hold(index)).collect();
        Self::of_holds(holds.chunks(step as usize).map(|holds| holds.iter().sum()))
    }

    /// The loop that steps whenever any of `parts` does, and ends when they all end together.
    /// `None` if that takes more than `max_count` pictures.
    pub fn joint(parts: &[Self], max_count: u32) -> Option<Self> {
        let mut ends = Vec::new();
        let mut refresh = 0;
        while ends.len() < max_count as usize {
            refresh = parts.iter().map(|part| part.next_change(refresh)).min()?;
            ends.push(u32::try_from(refresh).ok()?);
            if parts
                .iter()
                .all(|part| refresh % u64::from(part.lap()) == 0)
            {
                return Some(Self::Uneven(ends.into()));
            }
        }
        None
    }
}
