//! IFC's points, placements and curves. Attributes are numbered in the order of the schema.

use super::step::{Entity, File, Value};
use crate::site::import::records::arc;
use glam::{DAffine3, DVec2, DVec3};
use std::cell::Cell;
use std::f64::consts::TAU;

/// How deep placements, curves and shapes may be nested in their own kind. It also ends a loop of references.
pub(super) const DEEPEST: usize = 32;

pub(super) struct Space<'a> {
    pub file: &'a File<'a>,
    /// Radians in the file's unit of angles.
    pub angle: f64,
    /// How many more points may be made. Shapes that each use another twice would never end.
    pub budget: Cell<usize>,
}

pub(super) fn coordinates(list: &Value) -> Option<DVec3> {
    let numbers = list.list();
    let height = numbers.get(2).map_or(Some(0.0), Value::number)?;
    Some(DVec3::new(numbers.first()?.number()?, numbers.get(1)?.number()?, height))
}

/// The point that an index, counted from 1, stands for.
pub(super) fn indexed(points: &[DVec3], index: &Value) -> Option<DVec3> {
    points.get((index.number()? as usize).checked_sub(1)?).copied()
}

impl Space<'_> {
    pub fn spend(&self, points: usize) -> Option<()> {
        self.budget.set(self.budget.get().saturating_sub(points.max(1)));
        (self.budget.get() > 0).then_some(())
    }

    /// A point or a direction.
    pub fn vector(&self, reference: &Value) -> Option<DVec3> {
        self.spend(1)?;
        coordinates(&self.file.get(reference)?[0])
    }

    pub fn point_list(&self, reference: &Value) -> Option<Vec<DVec3>> {
        let list = self.file.get(reference)?;
        self.spend(list[0].list().len())?;
        list[0].list().iter().map(coordinates).collect()
    }

    fn frame(&self, origin: &Value, z: &Value, x: &Value) -> Option<DAffine3> {
        let z = self.vector(z).and_then(DVec3::try_normalize).unwrap_or(DVec3::Z);
        let x = self.vector(x).unwrap_or(DVec3::X).reject_from_normalized(z).normalize_or(DVec3::Y);
        Some(DAffine3::from_cols(x, z.cross(x), z, self.vector(origin)?))
    }

    /// An IfcAxis2Placement, which may be left out.
    pub fn axes(&self, reference: &Value) -> Option<DAffine3> {
        let Some(axes) = self.file.get(reference) else {
            return (*reference == Value::Unset).then_some(DAffine3::IDENTITY);
        };
        match axes.kind {
            "AXIS2PLACEMENT3D" => self.frame(&axes[0], &axes[1], &axes[2]),
            "AXIS2PLACEMENT2D" => self.frame(&axes[0], &Value::Unset, &axes[1]),
            _ => None,
        }
    }

    /// From a product's own coordinates to the project's.
    pub fn placement(&self, reference: &Value, depth: usize) -> Option<DAffine3> {
        if *reference == Value::Unset {
            return Some(DAffine3::IDENTITY);
        }
        let placement = self.file.get(reference).filter(|_| depth < DEEPEST)?;
        match placement.kind {
            "LOCALPLACEMENT" => Some(self.placement(&placement[0], depth + 1)? * self.axes(&placement[1])?),
            // A placement along an alignment may also give the plain place that it works out to.
            "LINEARPLACEMENT" if placement[2] != Value::Unset => {
                Some(self.placement(&placement[0], depth + 1)? * self.axes(&placement[2])?)
            }
            _ => None,
        }
    }

    /// An IfcCartesianTransformationOperator3D.
    pub fn operator(&self, reference: &Value) -> Option<DAffine3> {
        let operator = self.file.get(reference)?;
        let frame = self.frame(&operator[2], &operator[4], &operator[0])?;
        let scale = operator[3].number().unwrap_or(1.0);
        let mirror = self.vector(&operator[1]).map_or(1.0, |y| y.dot(frame.matrix3.y_axis).signum());
        let (along_y, along_z) = (operator[5].number().unwrap_or(scale), operator[6].number().unwrap_or(scale));
        Some(frame * DAffine3::from_scale(DVec3::new(scale, mirror * along_y, along_z)))
    }

    pub fn curve(&self, curve: &Entity, depth: usize) -> Option<Vec<DVec3>> {
        self.spend(1).filter(|()| depth < DEEPEST)?;
        match curve.kind {
            "POLYLINE" => curve[0].list().iter().map(|point| self.vector(point)).collect(),
            "INDEXEDPOLYCURVE" => self.indexed_curve(curve),
            "TRIMMEDCURVE" => self.trimmed_curve(curve),
            "CIRCLE" => self.turn(curve, 0.0, TAU),
            "SURFACECURVE" => self.curve(&self.file.get(&curve[0])?, depth + 1),
            "COMPOSITECURVE" => {
                let mut points = Vec::new();
                for segment in self.file.each(&curve[0]) {
                    let mut part = self.curve(&self.file.get(&segment[2])?, depth + 1)?;
                    if segment[1] == Value::Word("F") {
                        part.reverse();
                    }
                    points.append(&mut part);
                }
                Some(points)
            }
            _ => None,
        }
    }

    fn indexed_curve(&self, curve: &Entity) -> Option<Vec<DVec3>> {
        let points = self.point_list(&curve[0])?;
        if curve[1] == Value::Unset {
            return Some(points);
        }
        let mut line = Vec::new();
        for segment in curve[1].list() {
            let corners: Vec<DVec3> =
                segment.list().iter().map(|index| indexed(&points, index)).collect::<Option<_>>()?;
            let part = match (segment, &corners[..]) {
                (Value::Typed("IFCARCINDEX", _), &[from, by, to]) => arc_through(from, by, to).unwrap_or(corners),
                _ => corners,
            };
            self.spend(part.len())?;
            line.extend(part);
        }
        Some(line)
    }

    /// Along a circle, from an angle and by another.
    fn turn(&self, circle: &Entity, from: f64, by: f64) -> Option<Vec<DVec3>> {
        let (axes, radius) = (self.axes(&circle[0])?, circle[1].number()?);
        let points = arc(DVec2::ZERO, DVec2::from_angle(from) * radius, by);
        self.spend(points.len())?;
        Some(points.into_iter().map(|point| axes.transform_point3(point.extend(0.0))).collect())
    }

    fn trimmed_curve(&self, curve: &Entity) -> Option<Vec<DVec3>> {
        let basis = self.file.get(&curve[0])?;
        // Each end is given as a point, as a parameter, or as both.
        let point = |end: usize| curve[end].list().iter().find_map(|trim| self.vector(trim));
        let parameter = |end: usize| curve[end].list().iter().find_map(Value::number);
        match basis.kind {
            "LINE" => {
                let vector = self.file.get(&basis[1])?;
                let step = self.vector(&vector[0])?.try_normalize()? * vector[1].number()?;
                let end = |end: usize| point(end).or_else(|| Some(self.vector(&basis[0])? + step * parameter(end)?));
                Some(vec![end(1)?, end(2)?])
            }
            "CIRCLE" => {
                let to_circle = self.axes(&basis[0])?.inverse();
                let angle = |end: usize| match point(end) {
                    Some(point) => Some(to_circle.transform_point3(point).truncate().to_angle()),
                    None => Some(parameter(end)? * self.angle),
                };
                let (from, to) = (angle(1)?, angle(2)?);
                let by = if curve[3] == Value::Word("F") {
                    -(from - to).rem_euclid(TAU)
                } else {
                    (to - from).rem_euclid(TAU)
                };
                self.turn(&basis, from, by)
            }
            _ => None,
        }
    }
}

/// Nothing if the three lie on a line.
fn arc_through(from: DVec3, by: DVec3, to: DVec3) -> Option<Vec<DVec3>> {
    let (first, whole) = (by - from, to - from);
    let normal = first.cross(whole);
    let x = first.try_normalize()?;
    let y = normal.try_normalize().filter(|_| normal.length() > 1e-9 * whole.length_squared())?.cross(x);
    // The circumcentre, from the first point.
    let center = (whole * first.length_squared() - first * whole.length_squared()).cross(normal)
        / (2.0 * normal.length_squared());
    let flat = |vector: DVec3| DVec2::new(vector.dot(x), vector.dot(y));
    let angle = flat(-center).angle_to(flat(whole - center)).rem_euclid(TAU);
    Some(arc(flat(center), DVec2::ZERO, angle).into_iter().map(|point| from + x * point.x + y * point.y).collect())
}
