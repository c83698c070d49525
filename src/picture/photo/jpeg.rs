//! Whether a JPEG is whole. The decoder fills what is missing with grey, and says nothing.

const MARK: u8 = 0xff;
const END_OF_IMAGE: u8 = 0xd9;

/// Walks the markers of ITU-T T.81, annex B. A thumbnail's end lies inside a segment, and so is stepped over.
pub(super) fn reaches_its_end(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [MARK, END_OF_IMAGE, ..] => return true,
            // A stuffed byte, a restart, the start and padding have no length.
            [MARK, 0x00 | 0x01 | 0xd0..=0xd8 | MARK, ..] => &bytes[1..],
            [MARK, _, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
            [] => return false,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_is_found_though_a_thumbnail_ends_earlier_and_a_trailer_is_allowed() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut plain = Vec::new();
        let noise = image::RgbImage::from_fn(24, 24, |_, _| [random.u8(..), random.u8(..), random.u8(..)].into());
        noise.write_with_encoder(image::codecs::jpeg::JpegEncoder::new(&mut plain)).unwrap();
        let whole = [&plain[..2], b"\xff\xe1\x00\x06\xff\xd8\xff\xd9", &plain[2..]].concat();
        assert!(reaches_its_end(&whole) && reaches_its_end(&[&whole[..], b"a phone's video"].concat()));
        assert!((0..whole.len()).all(|length| !reaches_its_end(&whole[..length])));
    }
}
