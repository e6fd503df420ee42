//! Numbers the rows of a film's frame as those of the frame before it.
//!
//! A row that stays then keeps its number, and so do the lines that show it. That makes the change
//! short on the wire, and lets the bridge keep the row's checksum.

use bridge_core::picture::{span_word, split_span};

use super::{Encoded, HashMap};

impl Encoded {
    /// The same loop, with each row that `shown` has too in its old place. A new row takes the place
    /// of one that has gone, best of the one that was on its line. Other old rows stay, unused.
    pub fn arranged_like(&self, shown: &Self, lines: u32) -> Self {
        let old_places: HashMap<_, _> = (0..shown.rows()).map(|at| (shown.row(at), at)).collect();
        let mut places: Vec<Option<usize>> = (0..self.rows())
            .map(|number| old_places.get(self.row(number)).copied())
            .collect();
        // There are places enough even if no row stays.
        let mut tenants = vec![None; shown.rows().max(self.rows())];
        for (number, place) in places.iter().enumerate() {
            place.inspect(|&place| tenants[place] = Some(number));
        }
        let on_same_lines = self.line_rows(lines).zip(shown.line_rows(lines));
        for (number, place) in on_same_lines {
            if places[number].is_none() && tenants[place].is_none() {
                (places[number], tenants[place]) = (Some(place), Some(number));
            }
        }
        let free = tenants
            .iter_mut()
            .enumerate()
            .filter(|(_, tenant)| tenant.is_none());
        let homeless = places
            .iter_mut()
            .enumerate()
            .filter(|(_, place)| place.is_none());
        for ((number, place), (free_place, tenant)) in homeless.zip(free) {
            (*place, *tenant) = (Some(free_place), Some(number));
        }
        while tenants.pop_if(|tenant| tenant.is_none()).is_some() {}

        let (mut words, mut row_ends) = (Vec::new(), Vec::new());
        for (place, tenant) in tenants.into_iter().enumerate() {
            words.extend(tenant.map_or_else(|| shown.row(place), |number| self.row(number)));
            row_ends.push(words.len());
        }
        words.extend(self.frame_words(lines).map(|word| match word {
            FrameWord::Hold(refreshes) => refreshes,
            FrameWord::Span { row, lines } => {
                span_word(places[row].unwrap_or(row) as u16, lines as u16)
            }
        }));
        Self {
            words,
            row_ends,
            checksum: self.checksum,
        }
    }

    fn row(&self, number: usize) -> &[u32] {
        &self.words[self.place(number)]
    }

    /// The words that follow the rows, in a loop whose frames have `lines`.
    fn frame_words(&self, lines: u32) -> impl Iterator<Item = FrameWord> {
        let mut left = 0;
        self.row(self.rows()).iter().map(move |&word| {
            if left == 0 {
                left = lines;
                return FrameWord::Hold(word);
            }
            let (row, lines) = split_span(word);
            left -= lines;
            FrameWord::Span { row, lines }
        })
    }

    /// The number of the row on each line, frame after frame.
    fn line_rows(&self, lines: u32) -> impl Iterator<Item = usize> {
        self.frame_words(lines).flat_map(|word| match word {
            FrameWord::Hold(_) => std::iter::repeat_n(0, 0),
            FrameWord::Span { row, lines } => std::iter::repeat_n(row, lines as usize),
        })
    }
}

enum FrameWord {
    Hold(u32),
    Span { row: usize, lines: u32 },
}
