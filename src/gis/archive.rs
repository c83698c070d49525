//! Zip archives, unpacked in memory.

use super::Sandbox;
use std::ffi::CString;

/// A geodatabase has some ten files for each layer.
const MOST_FILES: usize = 10_000;

/// The name and the content of each file that is `wanted`. Together they may have `limit` bytes.
pub(crate) fn unzip(
    bytes: Vec<u8>,
    limit: u64,
    wanted: impl Fn(&str) -> bool,
) -> Result<Vec<(String, Vec<u8>)>, String> {
    let damaged = || "is not a whole zip archive, or has a password; unpack it, or zip it again".to_owned();
    let mut sandbox = Sandbox::new();
    sandbox.put("archive.zip", bytes)?;
    let root = format!("/vsizip/{}", sandbox.path("archive.zip"));
    let names = gdal::vsi::read_dir(&root, true).map_err(|_| damaged())?;
    if names.len() > MOST_FILES {
        return Err(format!("holds over {MOST_FILES} files; zip only the records"));
    }
    let (mut files, mut room) = (Vec::new(), limit);
    for name in names.iter().map(|name| name.to_string_lossy()).filter(|name| !name.ends_with('/') && wanted(name)) {
        let content = read(&format!("{root}/{name}"), room + 1).filter(|_| sandbox.failure().is_none());
        let content = content.ok_or_else(damaged)?;
        room = room.checked_sub(content.len() as u64).ok_or_else(|| {
            format!("is larger than the limit of {} MiB once unpacked; export only the site's area", limit >> 20)
        })?;
        files.push((name.into_owned(), content));
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(files)
}

/// Reads until the file ends or `most` bytes are passed, whatever size the archive claims for it.
fn read(path: &str, most: u64) -> Option<Vec<u8>> {
    let path = CString::new(path).ok()?;
    let (mut content, mut block) = (Vec::new(), vec![0_u8; 1 << 16]);
    // SAFETY: the file is opened, read into a buffer of the stated size, and closed here.
    unsafe {
        let file = gdal_sys::VSIFOpenL(path.as_ptr(), c"rb".as_ptr());
        if file.is_null() {
            return None;
        }
        while (content.len() as u64) < most {
            match gdal_sys::VSIFReadL(block.as_mut_ptr().cast(), 1, block.len(), file) {
                0 => break,
                count => content.extend_from_slice(&block[..count]),
            }
        }
        gdal_sys::VSIFCloseL(file);
    }
    Some(content)
}
