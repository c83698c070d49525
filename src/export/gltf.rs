//! Binary glTF: a named mesh for each thing, in the scene's own metres. The site's (x, y, z) is glTF's (x, z, -y).
//!
//! The features go along as GeoJSON in the file's `extras`, which is what an import reads.

use crate::geo::sides;
use crate::picture::Color;
use crate::site::import::KIND;
use crate::site::{Dig, Ground, MOST_TRIANGLES, Site, Vertex};
use glam::{DVec2, DVec3, Vec3};
use serde_json::{Value, json};
use std::borrow::Cow;

/// glTF's codes for a 32-bit float, and for a buffer of vertices.
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34_962;
/// The opacity of a dig's walls.
const DIG_OPACITY: f32 = 0.35;

#[derive(Default)]
struct Model {
    /// The position and then the normal of each corner.
    corners: Vec<[Vec3; 2]>,
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    accessors: Vec<Value>,
    materials: Vec<Value>,
}

impl Model {
    fn add(&mut self, name: &str, triangles: &[[Vertex; 3]], color: Color, opacity: f32) -> Result<(), String> {
        let (first, y_up) = (self.corners.len(), |own: Vec3| Vec3::new(own.x, own.z, -own.y));
        if first / 3 + triangles.len() > MOST_TRIANGLES {
            return Err(format!("the site would have over {MOST_TRIANGLES} triangles; export a .gpkg, or import less"));
        }
        // Single floats are exact enough only near the thing's own node.
        let Some(anchor) = triangles.first().map(|corners| corners[0].position) else { return Ok(()) };
        let corner = |own: &Vertex| [y_up((own.position - anchor).as_vec3()), y_up(own.normal.normalize_or(Vec3::Z))];
        self.corners.extend(triangles.iter().flatten().map(corner));
        let extend = |(low, high): (Vec3, Vec3), [at, _]: &[Vec3; 2]| (low.min(*at), high.max(*at));
        let (low, high) = self.corners[first..].iter().fold((Vec3::MAX, Vec3::MIN), extend);
        let accessor = |part: usize| {
            let offset = (2 * first + part) * size_of::<Vec3>();
            json!({ "bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": 3 * triangles.len(), "type": "VEC3" })
        };
        let mut positions = accessor(0);
        (positions["min"], positions["max"]) = (json!(low), json!(high));
        let material = json!({
            "pbrMetallicRoughness": { "baseColorFactor": color.linear().extend(opacity), "metallicFactor": 0 },
            "alphaMode": if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            "doubleSided": true,
        });
        let index = self.materials.iter().position(|own| *own == material).unwrap_or(self.materials.len());
        self.materials.resize(self.materials.len().max(index + 1), material);
        let attributes = json!({ "POSITION": self.accessors.len(), "NORMAL": self.accessors.len() + 1 });
        self.accessors.extend([positions, accessor(1)]);
        self.nodes
            .push(json!({ "name": name, "mesh": self.meshes.len(), "translation": [anchor.x, anchor.z, -anchor.y] }));
        self.meshes.push(json!({ "primitives": [{ "attributes": attributes, "material": index }] }));
        Ok(())
    }
}

fn walls(dig: &Dig, ground: &Ground) -> Vec<[Vertex; 3]> {
    let wall = |(from, to): (DVec2, DVec2)| {
        let normal = (to - from).perp().extend(0.0).as_vec3();
        let corner = |position: DVec3| Vertex { position, normal, ..Vertex::default() };
        let [[a, b], [c, d]] = [0.0, dig.depth].map(|depth| [from, to].map(|at| corner(ground.below(at, depth))));
        [[a, b, c], [c, b, d]]
    };
    sides(&dig.polygon).flat_map(wall).collect()
}

pub(super) fn bytes(site: &Site, features: Value) -> Result<Vec<u8>, String> {
    let mut model = Model::default();
    for pipe in &site.pipes {
        model.add(&pipe.name, &crate::cutaway::plain_pipe(pipe), pipe.color, 1.0)?;
    }
    for own in site.structures.iter().filter(|own| own.has_chamber()) {
        model.add(&own.name, &crate::cutaway::plain_chamber(own), own.color, 1.0)?;
    }
    for dig in &site.digs {
        model.add(&dig.name, &walls(dig, &site.ground), Color([u8::MAX; 3]), DIG_OPACITY)?;
    }
    let buffer: &[u8] = bytemuck::cast_slice(&model.corners);
    let json = json!({
        "asset": { "version": "2.0", "generator": "Groundglass" },
        "scene": 0,
        "scenes": [{ "nodes": (0..model.nodes.len()).collect::<Vec<_>>() }],
        "nodes": model.nodes,
        "meshes": model.meshes,
        "materials": model.materials,
        "accessors": model.accessors,
        "bufferViews": [{
            "buffer": 0,
            "byteLength": buffer.len(),
            "byteStride": size_of::<[Vec3; 2]>(),
            "target": ARRAY_BUFFER,
        }],
        "buffers": [{ "byteLength": buffer.len() }],
        "extras": { KIND: features },
    });
    // The length is worked out as it is written.
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let file = gltf::Glb { header, json: json.to_string().into_bytes().into(), bin: Some(Cow::Borrowed(buffer)) };
    file.to_vec().map_err(|error| error.to_string())
}
