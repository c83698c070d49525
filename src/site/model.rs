//! glTF and GLB models, placed in the site.
//!
//! glTF has y up and +z toward the viewer, so its (x, y, z) is the site's (x, -z, y).

use super::{Palette, Utility};
use crate::picture::{Color, photo};
use crate::text::range::{coordinates, within};
use crate::text::{self, Fault, MIB};
use crate::{Error, Result};
use base64::Engine;
use glam::{DMat3, DMat4, DVec3, Vec2, Vec3, Vec4};
use gltf::accessor::{DataType, Dimensions};
use gltf::mesh::Mode;
use image::RgbaImage;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) const MOST_TRIANGLES: usize = 2_000_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    /// Linear light.
    pub color: Vec3,
    /// Where it is in its part's texture. On a pipe or a chamber, it is metres from the axis in the cross-section,
    /// and z is the number of the surface's finish, which is 0 on a model.
    pub uv: Vec3,
    /// On a face of the cut, metres below the ground.
    pub cut_depth: f32,
    /// On a pipe or a chamber, pixels along it on screen, by which stripes and dots are spaced.
    pub along: f32,
    /// 1 on what is drawn as assumed, and else 0.
    pub assumed: f32,
}

/// Triangles that share a texture.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub triangles: Vec<[Vertex; 3]>,
    pub texture: Option<Arc<RgbaImage>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub utility: Option<Utility>,
    pub parts: Arc<Vec<Part>>,
}

#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModelSettings {
    pub file: PathBuf,
    #[serde(default)]
    position: [f64; 3],
    /// Degrees clockwise, seen from above.
    #[serde(default)]
    heading: f64,
    scale: Option<f64>,
    /// Paints the whole model in that utility's colour.
    utility: Option<Utility>,
    color: Option<Color>,
}

impl ModelSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        coordinates("position", &self.position)?;
        within("heading", self.heading, -360.0..=360.0, "degrees")?;
        within("scale", self.scale.unwrap_or(1.0), 1e-6..=1e6, "")
    }

    pub(crate) fn load(&self, folder: &Path, palette: Palette) -> Result<Model> {
        let path = folder.join(&self.file);
        let placement = DMat4::from_translation(self.position.into())
            * DMat4::from_rotation_z(-self.heading.to_radians())
            * DMat4::from_rotation_x(std::f64::consts::FRAC_PI_2)
            * DMat4::from_scale(DVec3::splat(self.scale.unwrap_or(1.0)));
        let bytes = text::read_bytes(&path, 1024 * MIB)?;
        let parts = crate::guard::guarded(|| read(&path, &bytes, placement));
        let parts = parts.unwrap_or_else(|_| Err("its data is inconsistent".into()));
        let mut parts =
            parts.map_err(|why| Error::file(&path, format!("{why}; export it again as plain glTF 2.0 or GLB")))?;
        if let Some(color) = self.color.or(self.utility.map(|utility| palette.color(utility))) {
            for part in &mut parts {
                part.texture = None;
                part.triangles.iter_mut().flatten().for_each(|vertex| vertex.color = color.linear());
            }
        }
        Ok(Model { utility: self.utility, parts: Arc::new(parts) })
    }
}

fn read(path: &Path, bytes: &[u8], placement: DMat4) -> Result<Vec<Part>, String> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let gltf::Gltf { document, mut blob } =
        gltf::Gltf::from_slice(bytes).map_err(|error| format!("is not a model that can be read ({error})"))?;
    let buffers = document.buffers().map(|buffer| match buffer.source() {
        gltf::buffer::Source::Bin => blob.take().ok_or("its binary chunk is missing".to_owned()),
        gltf::buffer::Source::Uri(uri) => fetch(path, uri),
    });
    let buffers: Vec<Vec<u8>> = buffers.collect::<Result<_, _>>()?;
    let scene = document.default_scene().or(document.scenes().next()).ok_or("it has no scene")?;
    let mut pending: Vec<_> = scene.nodes().map(|node| (node, placement)).collect();
    let mut seen = vec![false; document.nodes().len()];
    let mut textures: HashMap<usize, Arc<RgbaImage>> = HashMap::new();
    let (mut parts, mut room) = (Vec::new(), MOST_TRIANGLES);
    while let Some((node, parent)) = pending.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
            return Err(format!("node {} is its own ancestor or has two parents", node.index()));
        }
        let transform = parent * glam::Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
        pending.extend(node.children().map(|child| (child, transform)));
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            let triangles = triangles(&primitive, &buffers, transform, room)?;
            room -= triangles.len();
            let image =
                primitive.material().pbr_metallic_roughness().base_color_texture().map(|info| info.texture().source());
            if let Some(image) = image.as_ref().filter(|image| !textures.contains_key(&image.index())) {
                textures.insert(image.index(), Arc::new(texture(path, image, &buffers)?));
            }
            parts.push(Part { triangles, texture: image.and_then(|image| textures.get(&image.index()).cloned()) });
        }
    }
    if room == MOST_TRIANGLES {
        return Err("it holds no triangles".into());
    }
    Ok(parts)
}

fn triangles(
    primitive: &gltf::Primitive,
    buffers: &[Vec<u8>],
    transform: DMat4,
    room: usize,
) -> Result<Vec<[Vertex; 3]>, String> {
    let too_many = || format!("it has more than {MOST_TRIANGLES} triangles");
    let Some(accessor) = primitive.get(&gltf::Semantic::Positions) else { return Ok(Vec::new()) };
    if (accessor.data_type(), accessor.dimensions()) != (DataType::F32, Dimensions::Vec3) {
        return Err("its positions are quantised".into());
    }
    if primitive
        .attributes()
        .map(|(_, accessor)| accessor)
        .chain(primitive.indices())
        .any(|all| all.count() > 3 * MOST_TRIANGLES)
    {
        return Err(too_many());
    }
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let material = primitive.material().pbr_metallic_roughness();
    let base = Vec4::from(material.base_color_factor()).truncate();
    let cut_off = "a buffer is shorter than its meshes need";
    let place = |position: [f32; 3]| transform.transform_point3(Vec3::from(position).as_dvec3());
    let positions = reader.read_positions().ok_or(cut_off)?;
    let mut vertices: Vec<_> =
        positions.map(|at| Vertex { position: place(at), color: base, ..Vertex::default() }).collect();
    if !vertices.iter().all(|vertex| vertex.position.is_finite()) {
        return Err("a position is not a number".into());
    }
    let turn = DMat3::from_mat4(transform).inverse().transpose();
    for (vertex, normal) in vertices.iter_mut().zip(reader.read_normals().into_iter().flatten()) {
        vertex.normal = (turn * Vec3::from(normal).as_dvec3()).normalize_or_zero().as_vec3();
    }
    for (vertex, color) in vertices.iter_mut().zip(reader.read_colors(0).into_iter().flat_map(|all| all.into_rgb_f32()))
    {
        vertex.color *= Vec3::from(color);
    }
    let uvs = material.base_color_texture().and_then(|info| reader.read_tex_coords(info.tex_coord()));
    for (vertex, uv) in vertices.iter_mut().zip(uvs.into_iter().flat_map(|all| all.into_f32())) {
        vertex.uv = Vec2::from(uv).extend(0.0);
    }
    let indices: Vec<u32> = match primitive.indices() {
        Some(_) => reader.read_indices().ok_or(cut_off)?.into_u32().collect(),
        None => (0..vertices.len() as u32).collect(),
    };
    if indices.iter().any(|&index| index as usize >= vertices.len()) {
        return Err("a triangle names a vertex that does not exist".into());
    }
    let corners: Vec<[u32; 3]> = match primitive.mode() {
        Mode::Triangles => indices.as_chunks().0.to_vec(),
        Mode::TriangleStrip => indices.windows(3).map(|run| [run[0], run[1], run[2]]).collect(),
        Mode::TriangleFan => indices.windows(2).skip(1).map(|run| [indices[0], run[0], run[1]]).collect(),
        _ => Vec::new(),
    };
    if corners.len() > room {
        return Err(too_many());
    }
    let triangle = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|index| vertices[index as usize]);
        let flat = (b.position - a.position).cross(c.position - a.position).normalize_or(DVec3::Z).as_vec3();
        [a, b, c].map(|vertex| Vertex { normal: vertex.normal.normalize_or(flat), ..vertex })
    };
    Ok(corners.into_iter().map(triangle).collect())
}

fn texture(path: &Path, image: &gltf::Image, buffers: &[Vec<u8>]) -> Result<RgbaImage, String> {
    let bytes = match image.source() {
        gltf::image::Source::Uri { uri, .. } => fetch(path, uri)?,
        gltf::image::Source::View { view, .. } => {
            let bytes = buffers[view.buffer().index()].get(view.offset()..).and_then(|rest| rest.get(..view.length()));
            bytes.ok_or("a texture lies outside its buffer")?.to_vec()
        }
    };
    let decoded = photo::decode(&bytes).map_err(|why| format!("image {} {why}", image.index()))?;
    Ok(if decoded.width().max(decoded.height()) > 1024 { decoded.thumbnail(1024, 1024) } else { decoded }.into_rgba8())
}

/// The bytes behind a URI: embedded data, or a file in the model's own folder or below it.
fn fetch(model: &Path, uri: &str) -> Result<Vec<u8>, String> {
    if let Some(data) = uri.strip_prefix("data:") {
        let encoded = data.split_once(";base64,").ok_or("its embedded data is not base64")?.1;
        return base64::engine::general_purpose::STANDARD
            .decode(encoded)
            .map_err(|_| "its embedded data is damaged".into());
    }
    let outside = || format!("it refers to `{uri}`, which is outside the model's folder");
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    if uri.contains(':') || Path::new(&*name).has_root() {
        return Err(outside());
    }
    let missing = |_| format!("it needs the file `{name}` beside it");
    let folder = model.parent().unwrap_or(Path::new("")).join(".").canonicalize().map_err(missing)?;
    let file = folder.join(&*name).canonicalize().map_err(missing)?;
    if !file.starts_with(&folder) {
        return Err(outside());
    }
    text::read_bytes(&file, 1024 * MIB).map_err(|error| error.to_string())
}
