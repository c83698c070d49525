//! The ground as it lies in the window, in the picture or in the plan, so that each tool is written once for both.

use super::canvas::{Fitted, pair};
use crate::camera::Camera;
use crate::site::Ground;
use eframe::egui::{Painter, Pos2, Rect, Shape, Stroke, vec2};
use glam::{DVec2, DVec3};

/// The part of the site that the plan shows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Chart {
    pub rect: Rect,
    pub middle: DVec2,
    /// Points to a metre.
    pub zoom: f64,
}

impl Chart {
    pub fn place(self, at: DVec2) -> Pos2 {
        let away = (at - self.middle) * self.zoom;
        self.rect.center() + vec2(away.x as f32, -away.y as f32)
    }

    pub fn ground(self, place: Pos2) -> DVec2 {
        self.middle + pair(place - self.rect.center()) * DVec2::new(1.0, -1.0) / self.zoom
    }
}

#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "there are two for each frame")]
pub(super) enum Side<'a> {
    /// With the camera of the frame on screen.
    Picture(Fitted, &'a Camera),
    Plan(Chart),
}

#[derive(Clone, Copy)]
pub(super) struct Map<'a> {
    pub side: Side<'a>,
    pub ground: &'a Ground,
}

impl Map<'_> {
    pub fn place(self, point: DVec3) -> Option<Pos2> {
        match self.side {
            Side::Picture(fitted, camera) => Some(fitted.place_now(camera.project(point)?)),
            Side::Plan(chart) => Some(chart.place(point.truncate())),
        }
    }

    pub fn place_on_ground(self, at: DVec2) -> Option<Pos2> {
        self.place(self.ground.below(at, 0.0))
    }

    pub fn ground_at(self, place: Pos2) -> Option<DVec2> {
        match self.side {
            Side::Picture(fitted, camera) => {
                Some(self.ground.hit(camera.pose().position, camera.ray(fitted.pixel_now(place))?)?.truncate())
            }
            Side::Plan(chart) => Some(chart.ground(place)),
        }
    }

    pub fn line(self, painter: &Painter, line: &[DVec3], stroke: Stroke) {
        let stretches: Vec<Vec<Pos2>> = match self.side {
            Side::Picture(fitted, camera) => {
                let place = |stretch: Vec<DVec2>| stretch.into_iter().map(|pixel| fitted.place_now(pixel)).collect();
                crate::annotate::trace(camera, line).into_iter().map(place).collect()
            }
            Side::Plan(chart) => vec![line.iter().map(|point| chart.place(point.truncate())).collect()],
        };
        painter.extend(stretches.into_iter().map(|stretch| Shape::line(stretch, stroke)));
    }

    pub fn line_on_ground(self, painter: &Painter, places: impl IntoIterator<Item = DVec2>, stroke: Stroke) {
        let line: Vec<DVec3> = places.into_iter().map(|at| self.ground.below(at, 0.0)).collect();
        self.line(painter, &self.ground.draped(&line), stroke);
    }
}
