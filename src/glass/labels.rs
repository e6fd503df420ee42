//! Places the labels of marks on a plot, so that none covers another label or a mark.

use glam::DVec2;

/// The room that is kept clear around a mark.
const MARK_RADIUS: f64 = 5.0;
/// How much further out each ring of places lies than the last.
const RING_STEP: f64 = 7.0;
const RINGS: u8 = 16;
/// The sides of a mark that are tried, from the best: right, left, above and below, then the
/// corners.
const DIRECTIONS: [[f64; 2]; 8] = [
    [1.0, 0.0],
    [-1.0, 0.0],
    [0.0, -1.0],
    [0.0, 1.0],
    [1.0, -1.0],
    [1.0, 1.0],
    [-1.0, -1.0],
    [-1.0, 1.0],
];

/// A rectangle in the plot's own units, with y going down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub min: DVec2,
    pub max: DVec2,
}

impl Area {
    fn around(centre: DVec2, size: DVec2) -> Self {
        Self {
            min: centre - size / 2.0,
            max: centre + size / 2.0,
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    fn holds(&self, other: &Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    /// Where a line from `mark` meets this label, if the label is too far off to do without one.
    pub fn leader_from(&self, mark: DVec2) -> Option<DVec2> {
        let nearest = mark.clamp(self.min, self.max);
        (nearest.distance(mark) > MARK_RADIUS + RING_STEP).then_some(nearest)
    }
}

/// A place inside `plot` for the label of each mark, given as its position and its label's size.
/// What is `taken` stays clear too.
pub fn place(marks: &[(DVec2, DVec2)], plot: Area, mut taken: Vec<Area>) -> Vec<Area> {
    let clearing = DVec2::splat(2.0 * MARK_RADIUS);
    taken.extend(marks.iter().map(|&(at, _)| Area::around(at, clearing)));
    let mut labels = Vec::new();
    for &(at, size) in marks {
        let beside = |ring: u8, direction: [f64; 2]| {
            let gap = MARK_RADIUS + 1.0 + f64::from(ring) * RING_STEP;
            Area::around(at + DVec2::from(direction) * (size / 2.0 + gap), size)
        };
        let mut places = (0..RINGS).flat_map(|ring| DIRECTIONS.map(|to| beside(ring, to)));
        let is_free = |area: &Area| plot.holds(area) && !taken.iter().any(|it| it.overlaps(area));
        let label = places.find(is_free).unwrap_or(beside(0, DIRECTIONS[0]));
        taken.push(label);
        labels.push(label);
    }
    labels
}
