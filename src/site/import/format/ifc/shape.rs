//! A product's body, as tubes and triangles in the project's coordinates.

use super::curve::{DEEPEST, Space, indexed};
use super::step::{Entity, Value};
use crate::geo::bounds;
use glam::{DAffine3, DVec2, DVec3};

/// A section that is swept along a line.
#[derive(Clone, Debug)]
pub(super) struct Tube {
    pub path: Vec<DVec3>,
    /// Width and height, outside.
    pub size: DVec2,
    pub round: bool,
}

#[derive(Default)]
pub(super) struct Shape {
    pub tubes: Vec<Tube>,
    pub triangles: Vec<[DVec3; 3]>,
    /// Its centreline, if it gives one.
    pub axis: Vec<Vec<DVec3>>,
    /// The kind of the first part that could not be read.
    pub unread: Option<String>,
}

/// A profile's middle and size, in its own plane.
struct Profile {
    center: DVec2,
    size: DVec2,
    round: bool,
}

impl Space<'_> {
    pub fn shape(&self, product: &Entity) -> Shape {
        let mut shape = Shape::default();
        let Some(placement) = self.placement(&product[5], 0) else {
            return Shape { unread: Some("placement".into()), ..shape };
        };
        for representation in self.file.get(&product[6]).map(|all| self.file.each(&all[2])).unwrap_or_default() {
            if ["Body", "Axis", "Facetation", "Body-Fallback", ""].contains(&representation[1].text().as_str()) {
                self.items(&representation, placement, &mut shape, 0);
            }
        }
        shape
    }

    fn items(&self, representation: &Entity, to_project: DAffine3, shape: &mut Shape, depth: usize) {
        for item in self.file.each(&representation[3]) {
            if self.item(&item, to_project, shape, depth).is_none() {
                shape.unread.get_or_insert_with(|| format!("IFC{}", item.kind));
            }
        }
    }

    fn item(&self, item: &Entity, to_project: DAffine3, shape: &mut Shape, depth: usize) -> Option<()> {
        self.spend(1).filter(|()| depth < DEEPEST)?;
        let placed =
            |points: Vec<DVec3>| points.into_iter().map(|point| to_project.transform_point3(point)).collect::<Vec<_>>();
        match item.kind {
            "MAPPEDITEM" => {
                let source = self.file.get(&item[0])?;
                let inner = to_project * self.operator(&item[1])? * self.axes(&source[0])?;
                self.items(&self.file.get(&source[1])?, inner, shape, depth + 1);
            }
            // What is cut away is the bore or a mitre, so the first operand is the outside.
            "BOOLEANRESULT" | "BOOLEANCLIPPINGRESULT" => {
                self.item(&self.file.get(&item[1])?, to_project, shape, depth + 1)?;
                if item[0] == Value::Word("UNION") {
                    self.item(&self.file.get(&item[2])?, to_project, shape, depth + 1)?;
                }
            }
            "CSGSOLID" => self.item(&self.file.get(&item[0])?, to_project, shape, depth + 1)?,
            "EXTRUDEDAREASOLID" | "EXTRUDEDAREASOLIDTAPERED" => shape.tubes.push(self.extrusion(item, to_project)?),
            "SWEPTDISKSOLID" | "SWEPTDISKSOLIDPOLYGONAL" => {
                let diameter = 2.0 * item[1].number()? * to_project.matrix3.x_axis.length();
                let path = placed(self.curve(&self.file.get(&item[0])?, 0)?);
                shape.tubes.push(Tube { path, size: DVec2::splat(diameter), round: true });
            }
            "SURFACECURVESWEPTAREASOLID"
            | "FIXEDREFERENCESWEPTAREASOLID"
            | "DIRECTRIXDERIVEDREFERENCESWEPTAREASOLID" => {
                let (profile, axes) = (self.profile(&item[0])?, self.axes(&item[1])?);
                let path =
                    self.curve(&self.file.get(&item[2])?, 0)?.into_iter().map(|point| axes.transform_point3(point));
                // How the profile is turned is not worked out, so the tube is one that holds it any way round.
                let side =
                    (profile.size + 2.0 * profile.center.abs()).max_element() * to_project.matrix3.x_axis.length();
                shape.tubes.push(Tube { path: placed(path.collect()), size: DVec2::splat(side), round: profile.round });
            }
            _ => match self.faces(item) {
                Some(faces) => faces.into_iter().map(placed).for_each(|face| {
                    shape.triangles.extend(face.windows(2).skip(1).map(|side| [face[0], side[0], side[1]]));
                }),
                None => shape.axis.push(placed(self.curve(item, 0)?)),
            },
        }
        Some(())
    }

    fn extrusion(&self, solid: &Entity, to_project: DAffine3) -> Option<Tube> {
        let (profile, axes) = (self.profile(&solid[0])?, to_project * self.axes(&solid[1])?);
        let start = profile.center.extend(0.0);
        let end = start + self.vector(&solid[2])?.try_normalize()? * solid[3].number()?;
        let (x, y) = (axes.matrix3.x_axis * profile.size.x, axes.matrix3.y_axis * profile.size.y);
        let x_is_up = x.normalize_or_zero().z.abs() > y.normalize_or_zero().z.abs();
        let size = if x_is_up { DVec2::new(y.length(), x.length()) } else { DVec2::new(x.length(), y.length()) };
        Some(Tube { path: [start, end].map(|point| axes.transform_point3(point)).into(), size, round: profile.round })
    }

    fn profile(&self, reference: &Value) -> Option<Profile> {
        /// An outline with more corners than this is taken as round.
        const MOST_CORNERS: usize = 9;
        let profile = self.file.get(reference)?;
        let sides = || Some(DVec2::new(profile[3].number()?, profile[4].number()?));
        let (size, round) = match profile.kind {
            "CIRCLEPROFILEDEF" | "CIRCLEHOLLOWPROFILEDEF" => (DVec2::splat(2.0 * profile[3].number()?), true),
            "ELLIPSEPROFILEDEF" => (2.0 * sides()?, true),
            "RECTANGLEPROFILEDEF" | "RECTANGLEHOLLOWPROFILEDEF" | "ROUNDEDRECTANGLEPROFILEDEF" => (sides()?, false),
            "ARBITRARYCLOSEDPROFILEDEF" | "ARBITRARYPROFILEDEFWITHVOIDS" => {
                let outline = self.curve(&self.file.get(&profile[2])?, 0)?;
                let (low, high) = bounds(outline.iter().map(|point| point.truncate()));
                return Some(Profile {
                    center: low.midpoint(high),
                    size: high - low,
                    round: outline.len() > MOST_CORNERS,
                });
            }
            _ => return None,
        };
        let axes = self.axes(&profile[2])?;
        let is_turned = axes.matrix3.x_axis.y.abs() > axes.matrix3.x_axis.x.abs();
        Some(Profile {
            center: axes.translation.truncate(),
            size: if is_turned { DVec2::new(size.y, size.x) } else { size },
            round,
        })
    }

    /// The outer loops of a mesh's faces.
    fn faces(&self, mesh: &Entity) -> Option<Vec<Vec<DVec3>>> {
        let by_index = |faces: &[Value], renumbering: &Value| {
            let mut points = self.point_list(&mesh[0])?;
            if !renumbering.list().is_empty() {
                points = renumbering.list().iter().map(|index| indexed(&points, index)).collect::<Option<_>>()?;
            }
            self.spend(faces.len())?;
            faces.iter().map(|face| face.list().iter().map(|index| indexed(&points, index)).collect()).collect()
        };
        let shells = match mesh.kind {
            "TRIANGULATEDFACESET" => return by_index(mesh[3].list(), &mesh[4]),
            "POLYGONALFACESET" => {
                return by_index(
                    &self.file.each(&mesh[2]).iter().map(|face| face[0].clone()).collect::<Vec<_>>(),
                    &mesh[3],
                );
            }
            "FACETEDBREP" | "FACETEDBREPWITHVOIDS" => vec![self.file.get(&mesh[0])?],
            "SHELLBASEDSURFACEMODEL" | "FACEBASEDSURFACEMODEL" => self.file.each(&mesh[0]),
            _ => return None,
        };
        let outline = |face: Entity| {
            let bounds = self.file.each(&face[0]);
            let outer = bounds.iter().find(|bound| bound.kind == "FACEOUTERBOUND").or(bounds.first())?;
            self.file.get(&outer[0])?[0].list().iter().map(|point| self.vector(point)).collect()
        };
        shells.iter().flat_map(|shell| self.file.each(&shell[0])).map(outline).collect()
    }
}
