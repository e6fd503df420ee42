//! Where the viewer is, and which point of the glass lies under a point of the view.

use glam::{DVec2, DVec3};

use crate::panel::Optical;

/// Where the viewer is. Positive angles are to the right and above.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct View {
    /// The turn about the panel's vertical axis.
    pub h_deg: f64,
    /// The elevation after that turn.
    pub v_deg: f64,
}

impl View {
    /// The datasheet's four viewing angles: up, down, left and right.
    pub fn limits(optical: &Optical) -> [Self; 4] {
        let deg = optical.viewing_deg.value();
        [
            (0.0, deg.up),
            (0.0, -deg.down),
            (-deg.left, 0.0),
            (deg.right, 0.0),
        ]
        .map(|(h_deg, v_deg)| Self { h_deg, v_deg })
    }

    /// The view along a unit vector.
    pub fn along(direction: DVec3) -> Self {
        Self {
            h_deg: direction.x.atan2(direction.z).to_degrees(),
            v_deg: direction.y.clamp(-1.0, 1.0).asin().to_degrees(),
        }
    }

    /// The view at a place on a polar plot: its length is the angle from the normal.
    pub fn from_tilt(tilt_deg: DVec2) -> Self {
        let (sin, cos) = tilt_deg.length().min(90.0).to_radians().sin_cos();
        Self::along((tilt_deg.normalize_or_zero() * sin).extend(cos))
    }

    /// This view's place on a polar plot.
    pub fn tilt_deg(self) -> DVec2 {
        let direction = self.direction();
        direction.truncate().normalize_or_zero() * direction.z.acos().to_degrees()
    }

    /// The unit vector to the viewer: x right, y up, z out of the glass.
    pub fn direction(self) -> DVec3 {
        let h = self.h_deg.to_radians();
        let v = self.v_deg.to_radians();
        DVec3::new(h.sin() * v.cos(), v.sin(), h.cos() * v.cos())
    }
}

/// An eye that looks at the centre of the glass. Lengths are in mm from that centre. Its picture
/// lies in the plane through the centre, square to the line of sight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    /// Where the eye is.
    pub position: DVec3,
    /// The picture's unit vector to the right.
    pub right: DVec3,
    /// The picture's unit vector upwards.
    pub up: DVec3,
}

impl Eye {
    /// An upright eye. Both of the view's angles must be under 90°.
    pub fn new(view: View, distance_mm: f64) -> Self {
        let direction = view.direction();
        let right = DVec3::Y.cross(direction).normalize();
        Self {
            position: direction * distance_mm,
            right,
            up: direction.cross(right),
        }
    }

    /// Where a point appears in the picture. One beside or behind the eye is put far out.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let depth = 1.0 - point.dot(self.position) / self.position.length_squared();
        DVec2::new(point.dot(self.right), point.dot(self.up)) / depth.max(0.2)
    }

    /// The point in the plane of the glass that appears at `place`, if that is below the horizon.
    pub fn on_glass(&self, place: DVec2) -> Option<DVec2> {
        let ray = self.right * place.x + self.up * place.y - self.position;
        (ray.z < 0.0).then(|| (self.position - ray * self.position.z / ray.z).truncate())
    }

    /// The view that a point of the glass is seen from.
    pub fn view_of(&self, point: DVec2) -> View {
        View::along((self.position - point.extend(0.0)).normalize())
    }
}
