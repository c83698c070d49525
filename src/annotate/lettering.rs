//! Labels and the legend as small pictures, for a window that sets them at its own size.

use super::sheet::{Ink, Sheet, WHITE};
use super::{AnnotateSettings, Layout, pinned, trace};
use crate::cutaway::{Kind, View};
use crate::picture::{Plane, Size};
use glam::{DVec2, UVec2};
use tiny_skia::{IntRect, Pixmap};

/// Pixels of the sheet to a cell of the cutaway's outline.
const CELL: usize = 8;
/// The width in pixels at 576 rows that is kept free along a pipe, and along the street above it.
const TRENCH: f64 = 34.0;

/// Part of a sheet, with its top-left corner on that.
pub(crate) struct Sprite {
    pub corner: UVec2,
    pub pixmap: Pixmap,
}

/// What is drawn within a part of a sheet, if anything.
fn cropped(sheet: &Pixmap, from: UVec2, to: UVec2) -> Option<Sprite> {
    let (mut low, mut high) = (to, from);
    for y in from.y..to.y {
        let row = &sheet.pixels()[(y * sheet.width()) as usize..][from.x as usize..to.x as usize];
        let drawn = [row.iter().position(|pixel| pixel.alpha() > 0), row.iter().rposition(|pixel| pixel.alpha() > 0)];
        if let [Some(first), Some(last)] = drawn {
            (low, high) =
                (low.min(UVec2::new(from.x + first as u32, y)), high.max(UVec2::new(from.x + last as u32, y) + 1));
        }
    }
    let rect = IntRect::from_ltrb(low.x as i32, low.y as i32, high.x as i32, high.y as i32)?;
    Some(Sprite { corner: low, pixmap: sheet.clone_rect(rect)? })
}

/// About where the cutaway is, without drawing it.
fn busy(view: &View, size: Size) -> Plane<u8> {
    let Some(mut sheet) = Sheet::new(size) else { return Plane::new(size.reduced(CELL)) };
    let below = |at: DVec2, depth: f64| view.site.ground.below(at, depth);
    for pipe in view.site.pipes.iter().filter(|_| view.kind == Kind::Tunnel) {
        let above: Vec<_> = pipe.path.iter().map(|point| below(point.truncate(), 0.0)).collect();
        sheet.lines(
            &[trace(view.camera, &pipe.path), trace(view.camera, &above)].concat(),
            Ink(WHITE, 1.0),
            TRENCH,
            None,
        );
    }
    let walls = view.walls.iter().map(|wall| {
        vec![below(wall.from, 0.0), below(wall.to, 0.0), below(wall.to, wall.depth), below(wall.from, wall.depth)]
    });
    let digs = view.site.digs.iter().map(|dig| dig.polygon.iter().map(|&at| below(at, 0.0)).collect());
    for outline in walls.chain(digs) {
        sheet.fill(
            &[outline.iter().filter_map(|&point| view.camera.project(point)).collect::<Vec<_>>()],
            Ink(WHITE, 1.0),
        );
    }
    Plane::from_fn(size.reduced(CELL), |x, y| sheet.pixmap.pixels()[CELL * (y * size.width + x)].alpha())
}

/// The layout for a view, a sprite for each of its pins that is new, and those that are fixed in the picture.
pub(crate) fn lettering(
    view: &View,
    settings: &AnnotateSettings,
    earlier: &Layout,
) -> (Layout, Vec<Option<Sprite>>, Vec<Sprite>) {
    let (size, mut drawn) = (view.camera.lens().size(), Vec::new());
    let whole = size.sides().as_uvec2();
    let (layout, fixed) =
        pinned(view, settings, &busy(view, size), earlier, |sheet| drawn.push(cropped(sheet, UVec2::ZERO, whole)));
    // The legend and the badge lie in corners, so each quarter is cut out by itself.
    let quarters = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|own| (own * whole / 2, (own + 1) * whole / 2));
    let fixed = fixed.iter().flat_map(|sheet| quarters.map(|(from, to)| cropped(sheet, from, to))).flatten().collect();
    (layout, drawn, fixed)
}
