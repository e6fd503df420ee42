//! Numbers the rows of a film's frame as those of the frame before it.
//!
//! A row that stays then keeps its number, and so do the lines that show it. That makes the change
//! short on the wire, and lets the bridge keep the row's checksum.

use bridge_core::picture::{span_word, split_span};

use super::{Encoded, HashMap};

impl Encoded {
    /// This loop, with each row that `shown` also has in its old place. A new row takes the place
    /// of one that has gone, if possible of the one that was on its line. Other old rows stay,
    /// unused.
    pub fn arranged_like(&self, shown: &Self, lines: u32) -> Self {
        let old_places: HashMap<_, _> = (0..shown.rows()).map(|at| (shown.row(at), at)).collect();
        let mut places: Vec<Option<usize>> = (0..self.rows())
            .map(|number| old_places.get(self.row(number)).copied())
            .collect();
        // For each place, the number of the new row that takes it. There are places enough even if
        // no row stays.
        let mut rows_by_place = vec![None; shown.rows().max(self.rows())];
        for (number, &place) in places.iter().enumerate() {
            if let Some(place) = place {
                rows_by_place[place] = Some(number);
            }
        }
        let on_same_lines = self.line_rows(lines).zip(shown.line_rows(lines));
        for (number, place) in on_same_lines {
            if places[number].is_none() && rows_by_place[place].is_none() {
                places[number] = Some(place);
                rows_by_place[place] = Some(number);
            }
        }
        let free = rows_by_place
            .iter_mut()
            .enumerate()
            .filter(|(_, row)| row.is_none());
        let unplaced = places
            .iter_mut()
            .enumerate()
            .filter(|(_, place)| place.is_none());
        for ((number, place), (free_place, row)) in unplaced.zip(free) {
            *place = Some(free_place);
            *row = Some(number);
        }
        while rows_by_place.last() == Some(&None) {
            rows_by_place.pop();
        }

        let mut words = Vec::new();
        let mut row_ends = Vec::new();
        for (place, row) in rows_by_place.into_iter().enumerate() {
            words.extend(row.map_or_else(|| shown.row(place), |number| self.row(number)));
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
