//! HEIC and AVIF, through libheif. It joins the tiles of the main picture and turns it upright, which FFmpeg does not.

use super::profile;
use image::{DynamicImage, RgbImage};
use libheif_rs::{ColorPrimaries, ColorSpace, HeifContext, HeifError, LibHeif, RgbChroma};
use moxcms::ColorProfile;
use std::sync::LazyLock;

/// The bytes at the start of a file that tell whether it is one.
pub(super) const HEAD: usize = 12;
/// The brands of still pictures.
const BRANDS: [&[u8]; 6] = [b"heic", b"heix", b"heim", b"heis", b"mif1", b"avif"];

/// Starting and ending the library is not safe across threads, so it is started once.
static LIBRARY: LazyLock<LibHeif> = LazyLock::new(LibHeif::new);

pub(super) fn starts(bytes: &[u8]) -> bool {
    bytes.get(4..HEAD).and_then(|head| head.strip_prefix(b"ftyp")).is_some_and(|brand| BRANDS.contains(&brand))
}

pub(crate) fn version() -> String {
    LIBRARY.version().map(|part| part.to_string()).join(".")
}

pub(super) fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let library = &*LIBRARY;
    let unreadable = |error: HeifError| {
        let remedy = "export it as JPEG, or install a newer libheif with its decoders";
        format!("is not a HEIC or AVIF picture that libheif {} can read ({}); {remedy}", version(), error.message)
    };
    let context = HeifContext::read_from_bytes(bytes).map_err(unreadable)?;
    let main = context.primary_image_handle().map_err(unreadable)?;
    super::check_size(main.width(), main.height())?;
    // This version of the crate frees any options before libheif reads them. Packed RGB has 8 bits without any.
    let decoded = library.decode(&main, ColorSpace::Rgb(RgbChroma::Rgb), None).map_err(unreadable)?;
    let rgb = decoded.planes().interleaved.and_then(|plane| {
        let rows = plane.data.chunks(plane.stride).filter_map(|row| row.get(..3 * plane.width as usize));
        RgbImage::from_raw(plane.width, plane.height, rows.collect::<Vec<_>>().concat())
    });
    let picture = DynamicImage::from(rgb.ok_or("holds no colour picture; export it as JPEG")?);
    let named = || match main.color_profile_nclx()?.color_primaries() {
        ColorPrimaries::SMPTE_EG_432_1 => Some(ColorProfile::new_display_p3()),
        ColorPrimaries::ITU_R_BT_2020_2_and_2100_0 => Some(ColorProfile::new_bt2020()),
        _ => None,
    };
    let own = main.color_profile_raw().and_then(|icc| ColorProfile::new_from_slice(&icc.data).ok());
    Ok(profile::to_srgb(picture, own.or_else(named)))
}
