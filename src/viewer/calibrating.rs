//! Calibrating in the window: starting on the points, their panel, and keeping the camera.

use super::canvas::YELLOW;
use super::document::{Edit, table};
use super::points::Points;
use super::tool::Tool;
use super::window::Viewer;
use crate::camera::{Camera, ControlPoint, Pose, Unsolvable};
use crate::engine::Sighting;
use crate::output::free_name;
use crate::pipeline::save_calibration;
use crate::scene::Scene;
use eframe::egui::{self, DragValue, Ui};
use glam::DVec2;

/// Edits that keep the site's frame where it is, if it came from the camera that is about to be replaced.
fn pinned_frame(scene: &Scene) -> Vec<Edit> {
    let (frame, is_placed) = (&scene.frame, scene.has_camera_frame());
    let crs = toml::Value::try_from(&frame.crs).ok().filter(|_| is_placed && scene.settings.site.origin.is_none());
    let Some(toml::Value::String(crs)) = crs else { return Vec::new() };
    let level = (frame.datum != 0.0).then(|| frame.datum / frame.crs.height_unit().0);
    let origin = frame.origin.to_array().into_iter().chain(level).collect();
    vec![Edit::Put("site.crs".into(), crs.into()), Edit::Put("site.origin".into(), origin)]
}

impl Viewer {
    /// Starts from the points that the scene's camera was solved from, or else from a parking bay.
    pub(super) fn calibrate(&mut self) {
        let scene = self.document.scene();
        let (Ok(camera), Some(own)) = (scene.camera(self.size), &scene.calibration) else { return };
        // A camera on the globe stays there, and its points then have levels. Guessed ones would pass for known.
        let is_flat = scene.has_camera_frame() && scene.is_ground_guessed;
        let has_map = !scene.settings.import.is_empty() || scene.settings.site.backdrop.is_some();
        // They were clicked in the picture that the camera had then.
        let is_home = self.sighting == Sighting::Home;
        let points: Vec<_> = own
            .control
            .iter()
            .filter(|_| is_home)
            .map(|point| ControlPoint {
                pixel: self.framing().apply(point.pixel),
                position: point.position.with_z(if is_flat { 0.0 } else { point.position.z }),
                name: point.name.clone(),
            })
            .collect();
        let rectangle = (points.is_empty() && !has_map).then_some(DVec2::new(2.4, 4.8));
        let camera = self.camera().unwrap_or(camera);
        let (lens, pose) = (*camera.lens(), camera.pose());
        let position = pose.position.with_z(-scene.site.ground.depth(pose.position));
        let guess = own.guess.map(|doubt| (Camera::new(lens, Pose { position, ..pose }), doubt));
        let mut points = Points::new(lens, points, rectangle, guess);
        points.is_flat = is_flat;
        self.plan.is_open |= has_map;
        self.play(false);
        self.choose(Tool::Points(Box::new(points)));
    }

    pub(super) fn points_panel(&mut self, ui: &mut Ui) {
        let Tool::Points(points) = &mut self.tool else { return };
        let before = (points.rectangle, points.keep_lens);
        ui.horizontal(|ui| {
            let sides = points.rectangle.unwrap_or(DVec2::new(2.4, 4.8));
            ui.selectable_value(&mut points.rectangle, Some(sides), "Rectangle");
            ui.selectable_value(&mut points.rectangle, None, "Known points");
        });
        points.is_paired = self.plan.is_open && points.rectangle.is_none();
        if let Some(sides) = &mut points.rectangle {
            ui.label("Click the four corners of a rectangle on the ground, in order round it.");
            for (side, name) in sides.as_mut().iter_mut().zip(["Corner 1 to 2", "Corner 2 to 3"]) {
                ui.horizontal(|ui| {
                    (
                        ui.label(name),
                        ui.add(DragValue::new(side).speed(0.01).range(0.01..=1000.0).max_decimals(3).suffix(" m")),
                    )
                });
            }
            ui.horizontal(|ui| {
                [("Parking bay", (2.4, 4.8)), ("A4", (0.21, 0.297)), ("Letter", (0.2159, 0.2794))]
                    .map(|(name, own)| ui.selectable_value(sides, own.into(), name))
            });
        } else {
            ui.label(match points.is_paired {
                true => "Click a lid or a corner in the picture, and then in the plan. Drag a point to move it.",
                false => "Click points, and give each its x, y and z. Drag a point to move it.",
            });
            ui.label(match points.guess {
                Some(_) => "Two points place the guessed camera. Four or more, spread wide, solve it whole.",
                None => "It takes four points or more, spread wide.",
            });
        }
        ui.checkbox(&mut self.plan.is_open, "Show the plan");
        ui.checkbox(&mut points.keep_lens, "Keep the present lens");
        ui.separator();
        if points.list(ui, &self.document.scene()) || before != (points.rectangle, points.keep_lens) {
            points.solve();
        }
        ui.separator();
        match &points.solved {
            Err(Unsolvable::StraightDown) => drop(ui.colored_label(
                YELLOW,
                "The view is straight down, so the lens cannot be solved; keep the present one.",
            )),
            Err(Unsolvable::TooFew(_) | Unsolvable::TooFewToPlace(_)) => {
                drop(ui.label(points.hint().unwrap_or_default()))
            }
            Err(why) => drop(ui.colored_label(YELLOW, why.to_string())),
            Ok(fit) => {
                let (pose, error) =
                    (fit.camera.pose(), fit.ground_error.map(|metres| format!(", about {metres:.2} m on the ground")));
                ui.label(format!(
                    "Height {:.2} m, tilt {:.1}°, field {:.1}°",
                    fit.height(),
                    pose.tilt,
                    fit.camera.lens().fov()
                ));
                ui.label(format!("Fit {:.2} px{}", fit.rms, error.unwrap_or_default()));
                if let Some(uncertainty) = fit.guess {
                    ui.label(format!("Still a guess: {uncertainty}"));
                }
                fit.warnings.iter().for_each(|warning| drop(ui.colored_label(YELLOW, warning)));
            }
        }
        let solved = points.solved.is_ok();
        ui.horizontal(|ui| {
            if ui.add_enabled(solved, egui::Button::new("Use this camera (Enter)")).clicked() {
                self.use_points();
            }
            if ui.button("Cancel (Esc)").clicked() {
                self.choose(Tool::default());
            }
        });
    }

    /// Writes the camera beside the scene under a free name, and points the scene at it.
    pub(super) fn use_points(&mut self) {
        let Tool::Points(points) = &self.tool else { return };
        let (Some(fit), plate) = (points.fit(), self.plate.clone()) else { return };
        let scene = self.document.scene();
        let (path, frame) =
            (free_name(&scene.file.folder().join("camera.toml")), points.is_flat.then_some(&scene.frame));
        match save_calibration(fit, frame, plate.as_deref(), &path, &[]) {
            Err(error) => self.say(error.to_string()),
            Ok(_) => {
                self.say(format!("Wrote {}. Ctrl+S keeps it in the scene.", path.display()));
                let mut edits = if frame.is_some() { Vec::new() } else { pinned_frame(&scene) };
                edits.push(Edit::Replace(
                    "camera",
                    table([("file", (*path.file_name().unwrap_or_default().to_string_lossy()).into())]),
                ));
                if self.edit(edits) {
                    self.choose(Tool::default());
                    self.plan.chart = None;
                }
            }
        }
    }
}
