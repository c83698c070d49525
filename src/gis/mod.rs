//! GDAL and PROJ. No other module names them.
//!
//! GDAL never sees a user's folder. It reads copies in memory, with a short list of drivers and no network; see
//! [`sandbox`].

mod archive;
mod picture;
pub(crate) mod proj;
mod raster;
mod sandbox;
mod vector;
mod write;

pub(crate) use archive::unzip;
pub(crate) use picture::MapPicture;
pub(crate) use raster::{Raster, read_raster};
pub(crate) use sandbox::{Driver, Sandbox};
pub(crate) use vector::{Layer, Shapes, read_layers, shapes_of_wkt};
pub(crate) use write::{Form, Record, Table, geopackage};

/// The versions of the two libraries.
pub(crate) fn versions() -> String {
    format!("{}, with PROJ {}", gdal::version::VersionInfo::release_name(), proj::version())
}
