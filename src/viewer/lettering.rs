//! Labels and the legend at the window's own size, for a picture that is shown larger or smaller than it is.

use super::canvas::{Fitted, pair};
use super::task::Task;
use crate::annotate::{Layout, Sprite, lettering};
use crate::camera::{Camera, Lens};
use crate::picture::Size;
use crate::scene::Scene;
use eframe::egui::{self, Color32, ColorImage, Painter, Rect, TextureHandle, TextureOptions, Vec2, vec2};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The wait before labels are set again for a camera that moves. Until then they slide with their points.
const RESET: Duration = Duration::from_millis(700);

/// A sprite, and its corner on the sheet in pixels.
type Placed = (TextureHandle, Vec2);

#[derive(Clone)]
struct Letters {
    scene: Arc<Scene>,
    /// The camera whose picture is the visible part of the stage.
    camera: Camera,
    layout: Layout,
    pinned: Vec<Option<Placed>>,
    fixed: Vec<Placed>,
    made: Instant,
}

#[derive(Default)]
pub(super) struct Lettering {
    letters: Option<Letters>,
    setting: Option<Task<Letters>>,
}

/// `earlier` are of the same scene and window, and keep their places where they can.
fn set(context: &egui::Context, scene: Arc<Scene>, home: &Camera, camera: Camera, earlier: Option<Letters>) -> Letters {
    let (before, kept) = earlier.map(|own| (own.layout, own.pinned)).unwrap_or_default();
    let view = scene.view(&camera).cut_as(scene.view(home), home.pose().position);
    let (layout, drawn, fixed) = lettering(&view, &scene.settings.annotate, &before);
    drop(view);
    let load = |Sprite { corner, pixmap }: Sprite| {
        let image =
            ColorImage::from_rgba_premultiplied([pixmap.width() as usize, pixmap.height() as usize], pixmap.data());
        (context.load_texture("label", image, TextureOptions::NEAREST), vec2(corner.x as f32, corner.y as f32))
    };
    let pinned = layout.sprites(&before, &kept, drawn.into_iter().map(|sprite| sprite.map(load)).collect());
    Letters { fixed: fixed.into_iter().map(load).collect(), scene, camera, layout, pinned, made: Instant::now() }
}

impl Lettering {
    /// `home` is the calibrated camera, and `seen` that of the frame on screen.
    pub fn show(&mut self, painter: &Painter, scene: &Arc<Scene>, fitted: Fitted, home: &Camera, seen: &Camera) {
        let (visible, pixels) = (painter.clip_rect(), painter.pixels_per_point());
        let (sides, scale, lens) = ((visible.size() * pixels).round(), f64::from(fitted.zoom * pixels), seen.lens());
        let size = Size::new(sides.x as usize, sides.y as usize);
        let center = (lens.center() + 0.5) * scale - 0.5 + pair((fitted.rect.min - visible.min) * pixels);
        if size.check().is_err() {
            return;
        }
        let camera = Camera::new(Lens::new(size, lens.focal() * scale, center, lens.distortion()), seen.pose())
            .marked_like(home);
        if let Some(outcome) = self.setting.as_ref().and_then(Task::poll) {
            (self.letters, self.setting) = (outcome.ok(), None);
        }
        let is_alike = |own: &&Letters| {
            Arc::ptr_eq(&own.scene, scene) && own.camera.lens().size() == size && own.camera.lens().center() == center
        };
        let earlier = self.letters.as_ref().filter(is_alike);
        if self.setting.is_none() && earlier.is_none_or(|own| own.camera != camera && own.made.elapsed() > RESET) {
            let (context, scene, home, camera, earlier) =
                (painter.ctx().clone(), scene.clone(), home.clone(), camera.clone(), earlier.cloned());
            self.setting = Some(Task::start(painter.ctx(), move || set(&context, scene, &home, camera, earlier)));
        }

        let Some(letters) = &self.letters else { return };
        let draw = |(texture, corner): &Placed, shift: Vec2| {
            let rect = Rect::from_min_size(
                ((visible.min * pixels).round() + *corner + shift) / pixels,
                texture.size_vec2() / pixels,
            );
            painter.image(texture.id(), rect, Rect::from_min_max([0.0; 2].into(), [1.0; 2].into()), Color32::WHITE);
        };
        letters.fixed.iter().for_each(|sprite| draw(sprite, Vec2::ZERO));
        // A depth scale is true only at the size that it was drawn at.
        for (pin, sprite) in
            letters.layout.pins.iter().zip(&letters.pinned).filter(|(pin, _)| pin.is_kept() || earlier.is_some())
        {
            if let Some((sprite, place)) = sprite.as_ref().zip(camera.project(pin.point)) {
                let shift = (place - pin.pixel).round();
                draw(sprite, vec2(shift.x as f32, shift.y as f32));
            }
        }
    }
}
