//! Writing a site as it was understood, for other programs and for `[[import]]`.

mod dxf;
mod geojson;
mod gltf;
mod kml;
mod tables;

use crate::geo::Crs;
use crate::output::{Staged, refuse_overwrite};
use crate::scene::Scene;
use crate::{Error, Result};
use std::path::Path;

/// Writes a scene's pipes, structures and digs, and the ground above them, in the format that `output`'s name asks for:
/// `.gpkg`, `.geojson`, `.kml`, `.dxf` or `.glb`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("street.gpkg");
/// groundglass::export(&groundglass::Scene::open("scenes/street.toml", &[])?, &output)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn export(scene: &Scene, output: &Path) -> Result<()> {
    refuse_overwrite(output, scene.files())?;
    let (file, own) = (Staged::new(output)?, &scene.frame.crs);
    if scene.site.places().next().is_none() && scene.site.digs.is_empty() {
        return Err(Error::file(scene.path(), "it has no pipe, structure or dig to export; add one"));
    }
    let tables = |crs: &Crs| tables::of(scene, crs);
    let bytes = match output.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "gpkg" => tables(own)
            .and_then(|tables| crate::gis::geopackage(&tables, (!own.is_local()).then_some(own.definition()))),
        "geojson" | "json" if own.is_local() => tables(own).map(|tables| geojson::text(&tables, Some(own))),
        "geojson" | "json" => Crs::wgs84().and_then(|crs| Ok(geojson::text(&tables(&crs)?, None))),
        "kml" if own.is_local() => {
            Err("KML needs a place on the globe; give `crs` and `origin` under [site], or export a .gpkg or .dxf"
                .into())
        }
        "kml" => Crs::wgs84().and_then(|crs| kml::text(&tables(&crs)?)),
        "dxf" => scene.frame.plane_system().and_then(|crs| Ok(dxf::text(&tables(&crs)?, &crs))),
        "glb" => tables(own).and_then(|tables| gltf::bytes(&scene.site, geojson::collection(&tables, Some(own)))),
        _ => Err("an export's name must end in .gpkg, .geojson, .kml, .dxf or .glb".into()),
    };
    file.write(&bytes.map_err(|why| Error::file(output, why))?).map(drop)
}
