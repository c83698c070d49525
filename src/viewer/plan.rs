//! The plan beside the picture: the site from above, on its aerial photo, with what the camera sees.

use super::canvas::{RED, SKY, color_of, note, pair, zoom_asked};
use super::kerbs::Kerbs;
use super::map::{Chart, Map, Side};
use super::task::Task;
use super::tool::Tool;
use super::window::Viewer;
use crate::Result;
use crate::annotate::{footprint, round_step};
use crate::camera::Camera;
use crate::geo::{LocalFrame, Unit, Units, bounds};
use crate::scene::Scene;
use crate::street::Kerb;
use eframe::egui::{
    self, Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Sense, Shape, Stroke, TextureHandle, Ui, vec2,
};
use glam::{DAffine2, DVec2};
use std::path::PathBuf;
use std::sync::Arc;

const PAPER: Color32 = Color32::from_rgb(34, 40, 48);
const KERB: Color32 = Color32::from_gray(170);
/// Points to a metre.
const ZOOMS: (f64, f64) = (0.002, 400.0);
/// The share of the plan that what it is fitted to fills, and the least metres across that.
const FILL: f64 = 0.8;
const LEAST_SPAN: f64 = 12.0;
/// The least length of the scale bar, in points.
const BAR: f64 = 60.0;
/// Points to a metre from which manholes are named.
const NAMED_FROM: f64 = 2.5;
/// The most things that are drawn. More would make a software driver crawl, and could not be told apart.
const MOST_SHAPES: usize = 6000;
/// Metres that the camera may be moved before another part of a large aerial photo is read.
const BACKDROP_STEP: f64 = 100.0;

/// An aerial photo, and where its corners lie.
type Aerial = Option<(TextureHandle, [DVec2; 4])>;

pub(super) struct Plan {
    pub is_open: bool,
    /// Nothing until it has been fitted to the site.
    pub chart: Option<Chart>,
    /// What the aerial photo was last read for.
    asked: Option<(Option<PathBuf>, LocalFrame, DVec2)>,
    reading: Option<Task<Result<Aerial>>>,
    aerial: Aerial,
    pub kerbs: Kerbs,
    /// The site's shapes, and what they were made for.
    shapes: Option<(Arc<Scene>, Chart, Vec<Shape>)>,
}

fn read_aerial(context: &egui::Context, scene: &Scene) -> Result<Aerial> {
    Ok(scene.backdrop()?.map(|backdrop| {
        let longest = context.input(|input| input.max_texture_side) as u32;
        let (own, mut picture) = (backdrop.picture.dimensions(), image::DynamicImage::from(backdrop.picture));
        if own.0.max(own.1) > longest {
            picture = picture.thumbnail(longest, longest);
        }
        let size = [picture.width() as usize, picture.height() as usize];
        let image = egui::ColorImage::from_rgba_unmultiplied(size, picture.as_bytes());
        let to_local = backdrop.to_local * DAffine2::from_scale(glam::UVec2::from(own).as_dvec2());
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| to_local.transform_point2(corner));
        (context.load_texture("aerial", image, Default::default()), corners)
    }))
}

impl Plan {
    pub fn new(is_open: bool) -> Self {
        Self { is_open, chart: None, asked: None, reading: None, aerial: None, kerbs: Kerbs::default(), shapes: None }
    }

    /// Keeps the aerial photo up with the scene, and says why if it cannot be read.
    fn follow_backdrop(&mut self, context: &egui::Context, scene: &Arc<Scene>) -> Option<String> {
        let eye = scene.calibration.as_ref().map_or(DVec2::ZERO, |camera| camera.pose.position.truncate());
        let wanted = (scene.settings.site.backdrop.clone(), scene.frame.clone(), (eye / BACKDROP_STEP).round());
        if self.reading.is_none() && self.asked.as_ref() != Some(&wanted) {
            let (own_context, scene) = (context.clone(), scene.clone());
            (self.asked, self.reading) =
                (Some(wanted), Some(Task::start(context, move || read_aerial(&own_context, &scene))));
        }
        let outcome = self.reading.as_ref()?.poll()?;
        (self.reading, self.aerial) = (None, None);
        let read = outcome.map_err(String::from).and_then(|read| read.map_err(|error| error.to_string()));
        read.map(|aerial| self.aerial = aerial).err()
    }
}

/// A camera that has its place shows its own street. One that has none yet shows all that there is.
fn fitted(scene: &Scene, camera: Option<&Camera>, rect: Rect) -> Chart {
    let (site, is_placed) = (&scene.site, !scene.is_camera_unplaced());
    let eye = camera.map(|camera| camera.pose().position.truncate());
    let reach =
        camera.filter(|_| is_placed).map_or(f64::MAX, |camera| scene.settings.cutaway.range(camera, &site.ground));
    let near = site.places().filter(|at| eye.is_none_or(|eye| at.distance(eye) < reach));
    let (low, high) = bounds(near.chain(eye.or(Some(DVec2::ZERO))));
    let zoom = (pair(rect.size()) * FILL / (high - low).max(DVec2::splat(LEAST_SPAN))).min_element();
    Chart { rect, middle: low.midpoint(high), zoom: zoom.clamp(ZOOMS.0, ZOOMS.1) }
}

fn site_shapes(painter: &Painter, scene: &Scene, chart: Chart) -> Vec<Shape> {
    let (site, hidden, mut shapes) = (&scene.site, &scene.settings.look.hide, Vec::new());
    let room = chart.rect.expand(40.0);
    for pipe in site.pipes.iter().filter(|pipe| !hidden.contains(&pipe.utility)) {
        let line: Vec<Pos2> = pipe.path.iter().map(|point| chart.place(point.truncate())).collect();
        let (extent, width) = (Rect::from_points(&line), (pipe.profile.width * chart.zoom).max(2.0) as f32);
        let stroke = Stroke::new(width, color_of(pipe.color));
        match pipe.is_assumed() && room.expand(2000.0).contains_rect(extent) {
            _ if !room.intersects(extent) => {}
            true => shapes.push(Shape::Vec(Shape::dashed_line(&line, stroke, 9.0, 4.0))),
            false => shapes.push(Shape::line(line, stroke)),
        }
    }
    for own in site.structures.iter().filter(|own| own.has_chamber() && !hidden.contains(&own.utility)) {
        let (at, radius) =
            (chart.place(own.lid.truncate()), (own.size.max_element() * chart.zoom / 2.0).max(3.0) as f32);
        if room.contains(at) {
            shapes.push(
                egui::epaint::CircleShape {
                    center: at,
                    radius,
                    fill: Color32::from_black_alpha(90),
                    stroke: Stroke::new(1.5, color_of(own.color)),
                }
                .into(),
            );
        }
        if room.contains(at) && chart.zoom >= NAMED_FROM {
            let name = painter.layout_no_wrap(own.name.clone(), FontId::proportional(11.0), Color32::WHITE);
            let corner = at + vec2(radius + 4.0, -6.0);
            let card = Shape::rect_filled(
                Rect::from_min_size(corner, name.size()).expand(1.5),
                2.0,
                Color32::from_black_alpha(150),
            );
            shapes.push(Shape::Vec(vec![card, Shape::galley(corner, name, Color32::WHITE)]));
        }
    }
    for dig in &site.digs {
        let outline = dig.polygon.iter().map(|&at| chart.place(at)).collect();
        shapes.push(Shape::closed_line(outline, Stroke::new(1.5, Color32::WHITE)));
    }
    shapes
}

fn furniture(painter: &Painter, scene: &Scene, chart: Chart) {
    let (unit, name) =
        if scene.settings.annotate.units == Units::Imperial { (Unit::FOOT, "ft") } else { (Unit::METRE, "m") };
    let (step, start) = (round_step(BAR / chart.zoom / unit.0), chart.rect.left_bottom() + vec2(14.0, -12.0));
    let bar = [start, start + vec2((step * unit.0 * chart.zoom) as f32, 0.0)];
    painter.line_segment(bar, Stroke::new(5.0, Color32::BLACK));
    painter.line_segment(bar, Stroke::new(2.5, Color32::WHITE));
    note(painter, start + vec2(5.0, -10.0), Align2::LEFT_BOTTOM, format!("{} {name}", step as f32), Color32::WHITE);
    let up = if scene.has_north() { "⬆ N" } else { "⬆ y" };
    note(painter, chart.rect.right_top() + vec2(-14.0, 10.0), Align2::RIGHT_TOP, up.into(), Color32::WHITE);
}

impl Viewer {
    fn draw_site(&mut self, painter: &Painter, chart: Chart) {
        let scene = self.document.scene();
        painter.rect_filled(chart.rect, 0.0, PAPER);
        if let Some((texture, corners)) = &self.plan.aerial {
            let mut mesh = Mesh::with_texture(texture.id());
            for (corner, uv) in corners.iter().zip([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)]) {
                mesh.vertices.push(egui::epaint::Vertex {
                    pos: chart.place(*corner),
                    uv: uv.into(),
                    color: Color32::WHITE,
                });
            }
            mesh.indices.extend([0, 1, 2, 2, 1, 3]);
            painter.add(mesh);
        }
        let line = |kerb: &Kerb| Shape::line(kerb.iter().map(|&at| chart.place(at)).collect(), Stroke::new(1.0, KERB));
        painter.extend(self.plan.kerbs.lines.iter().map(line));
        self.plan.shapes.take_if(|(own, drawn, _)| !Arc::ptr_eq(own, &scene) || *drawn != chart);
        let (.., shapes) =
            self.plan.shapes.get_or_insert_with(|| (scene.clone(), chart, site_shapes(painter, &scene, chart)));
        painter.extend(shapes.iter().take(MOST_SHAPES).cloned());
        if shapes.len() > MOST_SHAPES {
            note(
                painter,
                chart.rect.center_top() + vec2(0.0, 10.0),
                Align2::CENTER_TOP,
                "Not all is drawn; zoom in".into(),
                RED,
            );
        }
        furniture(painter, &scene, chart);
    }

    /// `pointer` is where on the ground the pointer last was.
    pub(super) fn plan(&mut self, ui: &mut Ui, pointer: Option<DVec2>) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        let (rect, scene) = (response.rect, self.document.scene());
        if let Some(error) = self.plan.follow_backdrop(ui.ctx(), &scene) {
            self.say(error);
        }
        let plate = self.plate.clone().filter(|plate| plate.format().size == self.size && !scene.is_camera_unplaced());
        let seen = plate.zip(self.camera());
        self.plan.kerbs.follow(ui.ctx(), &scene, seen);
        let camera = match &self.tool {
            Tool::Points(points) => points.fit().map(|fit| fit.camera.clone()),
            _ => self.camera(),
        };
        let mut chart = self
            .plan
            .chart
            .map_or_else(|| fitted(&scene, self.camera().as_ref(), rect), |chart| Chart { rect, ..chart });
        if let Some((factor, at)) = zoom_asked(&response) {
            let under = chart.ground(at);
            chart.zoom = (chart.zoom * f64::from(factor)).clamp(ZOOMS.0, ZOOMS.1);
            chart.middle += under - chart.ground(at);
        }
        chart.middle -= pair(self.pan_asked(&response)) * DVec2::new(1.0, -1.0) / chart.zoom;
        self.plan.chart = Some(chart);
        self.draw_site(&painter, chart);

        // What changes from frame to frame is clipped a hair wider, which keeps it out of the plan's cached picture.
        let lively = Painter::new(ui.ctx().clone(), ui.layer_id(), rect.expand(0.25));
        let map = Map { side: Side::Plan(chart), ground: &scene.site.ground };
        if let Some(camera) = &camera {
            let seen = footprint(camera, &scene.site, scene.settings.cutaway.range(camera, &scene.site.ground));
            lively.add(Shape::closed_line(seen.into_iter().map(|at| chart.place(at)).collect(), Stroke::new(1.5, SKY)));
            lively.circle(chart.place(camera.pose().position.truncate()), 5.0, SKY, Stroke::new(1.5, Color32::BLACK));
        }
        self.pointer = response.hover_pos().map(|at| chart.ground(at));
        self.use_tool(&response, &lively, map, self.pointer.or(pointer));
    }
}
