//! The street's paint, kerbs and lids, which run on across the opening in their own colours.
//!
//! In Equation 3.3 this is a `C_edge` that varies with the pixel. Paint and kerbs are the plate's bright ridges, at three
//! sizes; cracks and stains are dark, and the border of a shadow is no ridge, so those draw nothing.

use crate::filter::{self, Planes};
use crate::gpu::{Canvas, Shader, TILE, Texture, pass, shader};
use glam::Vec3;

const SHADER: Shader = shader!("filter/paintness", "overlay/markings");

pass! {
    const MARKINGS = SHADER.markings;
    params MarkingsParams { steps: Vec3, cell: f32 };
    inputs MarkingsInputs { picture, fine, medium, broad, daylight, lids, near_occluders };
}

/// Working pixels to a pixel of each size: for a far lane line, a near one, and a zebra crossing's stripe.
const STEPS: [usize; 3] = [1, 3, 6];
/// By how much a line must outshine its flanks, as a share of them, with `detail` at 0 and at 1.
const BOLDEST: f32 = 0.16;
const FAINTEST: f32 = 0.01;

/// What the markings are read from. The textures are at the working size.
pub(super) struct Street<'a> {
    pub planes: &'a Planes,
    pub factor: usize,
    /// The plate, as far round the tiles as [`filter::RIDGE_REACH`].
    pub picture: &'a Texture,
    pub daylight: &'a Texture,
    pub lids: &'a Texture,
    pub near_occluders: &'a Texture,
}

/// Each pixel's colour, with the share of it that is a marking. `wide` is `near` with the ridges' reach round it.
pub(super) fn markings(near: &Canvas, wide: &Canvas, street: &Street, detail: f32) -> Texture {
    let contrast = BOLDEST + (FAINTEST - BOLDEST) * detail;
    let (smaller, smallest) = (wide.reduced(STEPS[1]), wide.reduced(STEPS[2]));
    let reduced = &street.planes.picture(&smaller, STEPS[1] * street.factor);
    let (fine, medium) =
        &(filter::ridges(wide, street.picture, contrast, false), filter::ridges(&smaller, reduced, contrast, false));
    // A zebra crossing's stripes are seen nearly as wide as long, and no leaf is as large.
    let broad = &filter::ridges(&smallest, &filter::reduce(&smallest, reduced, STEPS[2] / STEPS[1]), contrast, true);
    let params = MarkingsParams { steps: STEPS.map(|step| step as f32).into(), cell: TILE as f32 };
    let Street { picture, daylight, lids, near_occluders, .. } = *street;
    near.run(&MARKINGS, &params, MarkingsInputs { picture, fine, medium, broad, daylight, lids, near_occluders })
}
