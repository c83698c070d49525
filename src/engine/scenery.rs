//! What stands on the ground, kept up with the plate and the scene.
//!
//! The street is read once at the start. It is read again only if part of the plate has changed, as when a car parks or
//! leaves, and then the answer is taken only round that part. So every other outline holds still.

use crate::Result;
use crate::camera::Camera;
use crate::geo::median;
use crate::intrinsic::Strokes;
use crate::motion::median_frame;
use crate::picture::{Frame, Plane, Rect};
use crate::scene::Scene;
use crate::street::{self, Finding, Standing, Stroke, Traffic};
use std::sync::Arc;

/// The side of the cells that are compared, in pixels at 576 rows.
const CELL: f32 = 8.0;
/// Levels of 255 by which a cell must change, once the light's change is taken out.
const CHANGED: f32 = 25.0;
/// Fewer changed cells than this are no thing that has come or gone.
const FEWEST_CELLS: usize = 6;
/// Cells round a change in which the new reading counts, since a thing's outline lies beyond its changed middle.
const REACH: usize = 3;
/// The most plates that pass between two readings. The wait grows to this, so that queues cost little.
const LONGEST_WAIT: usize = 8;

pub(super) struct Scenery {
    /// The whole street, as it was last read.
    plate: Frame,
    traffic: Traffic,
    /// The reading, and the camera that it was made with.
    reading: Option<(Standing, Camera)>,
    /// White where something stands. Nothing if the scene switches that off.
    pub mask: Option<Plane<u8>>,
    /// The corrections that it holds.
    strokes: Vec<Stroke>,
    /// The fixed shadows, if the scene has strokes for them, and the strokes that they were found by.
    pub shade: Option<(Plane<u8>, Arc<Strokes>)>,
    /// Plates since the last reading, and how many must pass before the next.
    waited: usize,
    wait: usize,
}

impl Scenery {
    /// From whole frames that are spread over time. Nothing if there are none.
    pub fn new(samples: &[Frame]) -> Option<Self> {
        let plate = median_frame(samples)?;
        Some(Self {
            traffic: Traffic::of(&plate, samples),
            plate,
            reading: None,
            mask: None,
            strokes: Vec::new(),
            shade: None,
            waited: 0,
            wait: 1,
        })
    }

    /// Takes up a scene. While its camera is dragged, which is when it is not `settled`, the last reading serves.
    pub fn adopt(&mut self, scene: &Scene, settled: bool) -> Result<()> {
        let (size, settings) = (self.plate.format.size, &scene.settings.street);
        let light = scene.light(size)?;
        if light != self.shade.as_ref().map(|(_, strokes)| strokes) {
            self.shade = light.map(|strokes| (street::shade(&self.plate, strokes), strokes.clone()));
        }
        if settings.standing == Finding::Off {
            self.mask = None;
            return Ok(());
        }
        let camera = scene.camera(size)?;
        if self.reading.as_ref().is_none_or(|(_, own)| settled && *own != camera) {
            self.mask = None;
            self.reading = Some((Standing::read(&self.plate, &self.traffic, &camera, &scene.site.ground), camera));
        }
        let strokes = settings.strokes(scene.calibration()?.basis(), size);
        if self.mask.is_none() || strokes != self.strokes {
            self.mask = self.reading.as_ref().map(|(standing, _)| standing.mask(size, &strokes));
            self.strokes = strokes;
        }
        Ok(())
    }

    /// Looks at a later plate of `region`, and says whether the mask has changed. Only a change in a part of the picture
    /// that `matters` has the street read again.
    pub fn follow(
        &mut self,
        scene: &Scene,
        plate: &Frame,
        region: Rect,
        matters: impl Fn(Rect) -> bool,
    ) -> Result<bool> {
        self.waited += 1;
        if self.mask.is_none() || self.waited < self.wait {
            return Ok(false);
        }
        let size = self.plate.format.size;
        // An even side holds whole colour samples.
        let side = ((CELL * size.scale()).ceil() as usize).next_multiple_of(2);
        let changed = changed_cells(&self.plate.crop(region), plate, side);
        let in_picture = |cell: &Rect| {
            let (left, top) = (region.left + cell.left, region.top + cell.top);
            Rect { left, top, right: left + side, bottom: top + side }
        };
        let changed: Vec<Rect> = changed.iter().map(in_picture).collect();
        if changed.iter().filter(|&&cell| matters(cell)).count() < FEWEST_CELLS {
            return Ok(false);
        }
        (self.waited, self.wait, self.reading) = (0, (4 * self.wait).min(LONGEST_WAIT), None);
        self.take_in(plate, region);
        let earlier = self.mask.take();
        self.adopt(scene, true)?;
        let (Some(mut mask), Some(later)) = (earlier, self.mask.take()) else { return Ok(false) };
        let mut differs = false;
        for cell in changed {
            let near = cell.grown(REACH * side, 1, size);
            for y in near.rows() {
                let (own, new) = (&mut mask.row_mut(y)[near.columns()], &later.row(y)[near.columns()]);
                differs |= own != new;
                own.copy_from_slice(new);
            }
        }
        self.mask = Some(mask);
        Ok(differs)
    }

    fn take_in(&mut self, plate: &Frame, region: Rect) {
        if self.plate.format.chroma != plate.format.chroma {
            self.plate = self.plate.to_444();
        }
        self.plate.paste(plate, region);
    }
}

fn changed_cells(earlier: &Frame, later: &Frame, side: usize) -> Vec<Rect> {
    let size = later.format.size;
    let grid = size.reduced(side);
    let means = |frame: &Frame| {
        [0, 1, 2].map(|index| {
            let (plane, (across, down), mut means) =
                (&frame.planes[index], frame.format.chroma.shift(index), Plane::new(grid));
            plane.reduce(Rect::whole(plane.size()), (side >> across, side >> down), &mut Vec::new(), &mut means);
            means
        })
    };
    let (before, after) = (means(earlier), means(later));
    let cells = || (0..grid.height).flat_map(|y| (0..grid.width).map(move |x| (x, y)));
    let light = median(cells().map(|(x, y)| f64::from(after[0].at(x, y) / before[0].at(x, y).max(1.0)))).unwrap_or(1.0);
    let change = |x: usize, y: usize| {
        let gains = [light as f32, 1.0, 1.0];
        (0..3).map(|index| (after[index].at(x, y) - gains[index] * before[index].at(x, y)).abs()).sum::<f32>()
    };
    cells().filter(|&(x, y)| change(x, y) > CHANGED).map(|(x, y)| Rect::block(x, y, side, size)).collect()
}
