//! A webcam's modes, and choosing one.

use crate::picture::Size;

/// How a webcam packs its frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    Nv12,
    Yuyv,
    Mjpeg,
}

impl Encoding {
    /// Cheapest to unpack first.
    pub const ALL: [Self; 3] = [Self::Nv12, Self::Yuyv, Self::Mjpeg];

    fn name(self) -> &'static str {
        match self {
            Self::Nv12 => "NV12",
            Self::Yuyv => "YUYV",
            Self::Mjpeg => "MJPEG",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mode {
    pub(super) size: Size,
    /// Seconds between frames, as a fraction.
    pub(super) interval: (u32, u32),
    pub(super) format: Encoding,
}

impl Mode {
    pub(crate) fn fps(self) -> f64 {
        f64::from(self.interval.1) / f64::from(self.interval.0.max(1))
    }
}

impl std::fmt::Display for Mode {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}@{} {}", self.size, (self.fps() * 100.0).round() / 100.0, self.format.name())
    }
}

/// A mode, or any part of one: `1280x720@30 MJPEG`, `1280x720`, `@15`, `YUYV`.
#[derive(Clone, Copy, Debug, Default, serde::Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Wish {
    pub size: Option<Size>,
    pub fps: Option<f64>,
    format: Option<Encoding>,
}

impl std::str::FromStr for Wish {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut wish = Self::default();
        for word in
            text.to_uppercase().replace("MJPG", "MJPEG").split([' ', '@', ':', ',']).filter(|word| !word.is_empty())
        {
            match (Encoding::ALL.into_iter().find(|format| format.name() == word), word.parse(), word.parse()) {
                (Some(format), ..) => wish.format = Some(format),
                (_, Ok(size), _) => wish.size = Some(size),
                (.., Ok(fps)) => wish.fps = Some(fps),
                _ => {
                    return Err(format!(
                        "`{text}` is not a mode; write it as `cameras` lists it, such as \"1280x720@30 MJPEG\", \
                         or give a part of that"
                    ));
                }
            }
        }
        Ok(wish)
    }
}

impl TryFrom<String> for Wish {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl Wish {
    /// Of the modes that fit: the calibrated aspect ratio first, then 30 frames a second, then size.
    pub(crate) fn choose(self, modes: &[Mode], calibrated: Option<Size>) -> Option<Mode> {
        // Two cores keep up with this much.
        const COMFORTABLE: usize = 1280 * 960;
        let fits = |mode: &Mode| {
            self.size.is_none_or(|size| size == mode.size)
                && self.fps.is_none_or(|fps| (fps - mode.fps()).abs() < 0.1)
                && self.format.is_none_or(|format| format == mode.format)
        };
        let faults = |mode: &Mode| {
            let misshapen = calibrated.is_some_and(|size| !size.has_shape_of(mode.size));
            let (area, format) = (mode.size.area(), Encoding::ALL.iter().position(|format| *format == mode.format));
            let size = (Some(mode.size) != calibrated, area > COMFORTABLE, area.abs_diff(COMFORTABLE));
            (
                misshapen,
                (30.0 - mode.fps()).max(0.0).round() as u32,
                size,
                mode.fps().round() as u32,
                self.fps.is_some_and(|fps| (fps - mode.fps()).abs() > 0.015),
                mode.interval.0,
                format,
            )
        };
        modes.iter().copied().filter(fits).min_by_key(faults)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shape_comes_before_rate_and_rate_before_size() {
        let listed = [
            "1920x1080@30 MJPEG",
            "1280x720@60 MJPEG",
            "1280x720@30 MJPEG",
            "1280x720@10 YUYV",
            "1280x960@5 YUYV",
            "640x480@15 YUYV",
        ];
        let modes = listed.map(|text| text.parse::<Wish>().unwrap()).map(|own| Mode {
            size: own.size.unwrap(),
            interval: (1, own.fps.unwrap() as u32),
            format: own.format.unwrap(),
        });
        let chosen = |wish: &str, calibrated| {
            wish.parse::<Wish>().unwrap().choose(&modes, calibrated).map(|mode| mode.to_string())
        };
        assert_eq!(chosen("", None).unwrap(), listed[2]);
        assert_eq!(chosen("", Some(Size::new(768, 576))).unwrap(), listed[5]);
        assert_eq!(chosen("", Some(Size::new(1920, 1080))).unwrap(), listed[0]);
        assert_eq!(chosen("1280x720 yuyv", None).unwrap(), listed[3]);
        assert_eq!(chosen("@25", None), None);
    }
}
