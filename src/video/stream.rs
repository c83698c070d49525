//! Network cameras. Every wait has a limit, and an address is only ever shown without its secrets.

use super::decode::{Manner, Reader};
use super::{Hints, log, options};
use crate::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Microseconds that a server may stay silent.
const PATIENCE: &str = "4000000";

/// Frames that a stream may go without a key frame before it is shown anyway.
const MOST_SKIPPED: usize = 250;

/// The address without its user, its password and its query. Some cameras put the password in the path.
pub(super) fn public(url: &str) -> String {
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    let rest = rest
        .rsplit_once('@')
        .map_or(rest, |(secret, rest)| if secret.contains('=') && secret.contains('/') { "" } else { rest });
    let rest = rest.split(['?', '#']).next().unwrap_or_default();
    format!("{scheme}://{}", rest.split('/').take_while(|part| !part.contains('=')).collect::<Vec<_>>().join("/"))
}

pub(super) fn open(url: &str, hints: Hints, stop: Arc<AtomicBool>) -> Result<Reader> {
    log::start();
    let (name, scheme) = (public(url), url.split("://").next().unwrap_or_default());
    if !["rtsp", "rtsps", "http", "https"].contains(&scheme) || url.contains('\0') {
        return Err(Error::input(name, "a stream's address starts with rtsp://, rtsps://, http:// or https://"));
    }
    let limits = options(&[
        ("protocol_whitelist", "http,https,tcp,tls,rtp,udp,crypto"),
        ("rtsp_flags", "prefer_tcp"),
        ("timeout", PATIENCE),
        ("rw_timeout", PATIENCE),
        ("analyzeduration", "700000"),
        ("max_delay", "100000"),
    ]);
    let input =
        ffmpeg_next::format::input_with_interrupt_and_dictionary(url, move || stop.load(Ordering::Relaxed), limits);
    let input = input.map_err(|why| {
        Error::Video(format!(
            "{name}: the stream cannot be opened ({why}); check the address, the password and the network"
        ))
    })?;
    // More threads would each hold back a frame.
    let manner = Manner { hints, threads: 1, most_skipped: MOST_SKIPPED, ..Manner::default() };
    let mut reader = Reader::new(name.as_ref(), input, manner)?;
    reader.hurry();
    Ok(reader)
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_secret_is_shown() {
        for url in [
            "rtsp://admin:hunter2@camera:554/live",
            "rtsp://admin:hun/t?er2@x@camera/live",
            "http://camera/video.cgi?user=a&pwd=hunter2",
            "http://camera/video.cgi?pwd=a@hunter2",
            "rtsp://camera/user=a_password=hunter2_channel=1.sdp",
        ] {
            assert!(!super::public(url).contains("er2"), "{}", super::public(url));
        }
        assert_eq!(super::public("rtsp://a:b@camera:554/live"), "rtsp://camera:554/live");
    }
}
