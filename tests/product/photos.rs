//! Photos as phones and cameras write them.

use crate::lab::{Lab, apart, is_blue, mean_difference, seen};
use image::{ImageEncoder, RgbImage, imageops};

/// Four colours, each in its own quarter.
fn quarters(width: u32, height: u32) -> RgbImage {
    let colors = [[200, 60, 40], [60, 160, 70], [150, 150, 150], [210, 190, 60]];
    RgbImage::from_fn(width, height, |x, y| colors[(2 * x / width + 2 * y / height * 2) as usize].into())
}

#[track_caller]
fn shows_quarters(lab: &Lab, input: &str, (width, height): (u32, u32)) {
    lab.ok(&format!("render scene.toml {input} -o out.png"));
    let (out, wanted) = (lab.photo("out.png"), quarters(width, height));
    assert_eq!(out.dimensions(), (width, height), "{input}");
    for corner in [(4, 4), (width - 5, 4), (4, height - 5), (width - 5, height - 5)] {
        assert!(apart(out[corner].0, wanted[corner].0) < 7, "{input}: {:?} at {corner:?}", out[corner]);
    }
}

/// A little-endian TIFF with `data` at byte 8.
fn tiff(tags: &[(u16, u32)], data: &[u8]) -> Vec<u8> {
    let entry = |&(tag, value): &(u16, u32)| {
        let kind: u16 = if value > 0xffff { 4 } else { 3 };
        [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &1_u32.to_le_bytes(), &value.to_le_bytes()].concat()
    };
    let (offset, count) = ((8 + data.len() as u32).to_le_bytes(), (tags.len() as u16).to_le_bytes());
    [&b"II*\0"[..], &offset, data, &count, &tags.iter().flat_map(entry).collect::<Vec<_>>(), &[0; 4]].concat()
}

#[test]
fn every_format_is_upright_alone_and_in_a_folder() {
    let (lab, orientation) = (Lab::new(), (274, 6));
    let turned = imageops::rotate270(&quarters(160, 96));
    let head = [(256, 96), (257, 160), (258, 8), (259, 1), (262, 2), (273, 8)];
    let tags = [&head[..], &[orientation, (277, 3), (278, 160), (279, turned.len() as u32)]].concat();
    std::fs::create_dir(lab.path("folder")).unwrap();
    for name in ["in.tif", "folder/1.TIFF", "folder/2.tif"] {
        lab.write(name, tiff(&tags, &turned));
    }
    let mut webp = image::codecs::webp::WebPEncoder::new_lossless(std::fs::File::create(lab.path("in.webp")).unwrap());
    webp.set_exif_metadata(tiff(&[orientation], &[])).unwrap();
    turned.write_with_encoder(webp).unwrap();
    quarters(160, 96).save(lab.path("in.bmp")).unwrap();
    for input in ["in.tif", "in.webp", "in.bmp", "folder"] {
        shows_quarters(&lab, input, (160, 96));
    }
    lab.run("render scene.toml in.tif in.bmp -o done").is(2, &["done/in.png"]);
}

/// An ISO base media box.
fn boxed(name: &str, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(8 + body.len() as u32).to_be_bytes()[..], name.as_bytes(), &body].concat()
}

/// What follows a box's name in an MP4.
fn content<'a>(file: &'a [u8], name: &str) -> &'a [u8] {
    let at = file.windows(4).rposition(|word| word == name.as_bytes()).unwrap();
    &file[at + 4..at - 4 + u32::from_be_bytes(file[at - 4..at].try_into().unwrap()) as usize]
}

/// A HEIC as an iPhone writes one: a grid of hidden tiles, and a quarter turn that puts it upright.
fn tiled_heic(lab: &Lab, upright: &RgbImage) -> Vec<u8> {
    const FULL: &[u8] = &[0; 4];
    let (stored, mut items) = (imageops::rotate270(upright), Vec::new());
    for index in 0..2 {
        imageops::crop_imm(&stored, 0, 64 * index, 64, 64).to_image().save(lab.path("tile.png")).unwrap();
        lab.ffmpeg(
            "-i tile.png -pix_fmt yuvj420p -c:v libx265 -x265-params log-level=none:info=0:qp=4 -tag:v hvc1 tile.mp4",
        );
        items.push(content(&lab.bytes("tile.mp4"), "mdat").to_vec());
    }
    items.push(vec![0, 0, 1, 0, 0, 64, 0, 128]);
    let size = |height: u32| boxed("ispe", &[FULL, &64_u32.to_be_bytes(), &height.to_be_bytes()]);
    let codec = boxed("hvcC", &[content(&lab.bytes("tile.mp4"), "hvcC")]);
    let properties = boxed("ipco", &[&codec, &size(64), &size(128), &boxed("irot", &[&[3]])]);
    let links = boxed("ipma", &[FULL, &[0, 0, 0, 3], &[0, 1, 2, 0x81, 2], &[0, 2, 2, 0x81, 2], &[0, 3, 2, 3, 0x84]]);
    let entry = |id: u8, kind: &[u8]| boxed("infe", &[&[2, 0, 0, u8::from(id < 3), 0, id, 0, 0], kind, &[0]]);
    let brand = boxed("ftyp", &[b"heic", FULL, b"mif1heic"]);
    let (mut places, mut offset) = (Vec::new(), brand.len() + 8);
    for (id, item) in (1..).zip(&items) {
        places.extend(
            [&[0, id, 0, 0, 0, 1][..], &(offset as u32).to_be_bytes(), &(item.len() as u32).to_be_bytes()].concat(),
        );
        offset += item.len();
    }
    let meta = [
        boxed("hdlr", &[FULL, FULL, b"pict", &[0; 13]]),
        boxed("pitm", &[FULL, &[0, 3]]),
        boxed("iinf", &[FULL, &[0, 3], &entry(1, b"hvc1"), &entry(2, b"hvc1"), &entry(3, b"grid")]),
        boxed("iref", &[FULL, &boxed("dimg", &[&[0, 3, 0, 2, 0, 1, 0, 2]])]),
        boxed("iprp", &[&properties, &links]),
        boxed("iloc", &[FULL, &[0x44, 0, 0, 3], &places]),
    ];
    [brand, boxed("mdat", &[&items.concat()]), boxed("meta", &[FULL, &meta.concat()])].concat()
}

#[test]
fn a_tiled_heic_is_whole_and_upright_under_any_name() {
    let lab = Lab::new();
    let heic = tiled_heic(&lab, &quarters(128, 64));
    for name in ["IMG.HEIC", "renamed.jpg", "bare"] {
        lab.write(name, &heic);
        shows_quarters(&lab, name, (128, 64));
    }
    lab.write("cut.heic", &heic[..heic.len() / 2]);
    lab.refuses("render scene.toml cut.heic -o out.png", &["cut.heic", "JPEG"]);
}

#[test]
fn a_display_p3_photo_keeps_its_colours_and_an_srgb_one_its_pixels() {
    let lab = Lab::new();
    // From linear sRGB to linear Display P3, by the primaries of IEC 61966-2-1 and SMPTE EG 432-1.
    let matrix = [[0.8225, 0.1775, 0.0], [0.0332, 0.9668, 0.0], [0.0171, 0.0724, 0.9105]];
    let mut wide = quarters(160, 96);
    for pixel in wide.pixels_mut() {
        let linear = pixel.0.map(|value| ((f64::from(value) / 255.0 + 0.055) / 1.055).powf(2.4));
        let mixed = matrix.map(|row| (0..3).map(|index| row[index] * linear[index]).sum::<f64>());
        pixel.0 = mixed.map(|light| (255.0 * (1.055 * light.powf(1.0 / 2.4) - 0.055)).round() as u8);
    }
    assert!(apart(wide[(0, 0)].0, [200, 60, 40]) > 12);
    let file = |name: &str| std::fs::File::create(lab.path(name)).unwrap();
    let mut jpeg = image::codecs::jpeg::JpegEncoder::new_with_quality(file("p3.jpg"), 98);
    jpeg.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    wide.write_with_encoder(jpeg).unwrap();
    shows_quarters(&lab, "p3.jpg", (160, 96));
    let ramp = RgbImage::from_fn(256, 192, |x, y| [x as u8, 255 - x as u8, 20 * y.min(9) as u8].into());
    let mut png = image::codecs::png::PngEncoder::new(file("srgb.png"));
    png.set_icc_profile(moxcms::ColorProfile::new_srgb().encode().unwrap()).unwrap();
    ramp.write_with_encoder(png).unwrap();
    lab.ok("render scene.toml srgb.png -o out.png");
    assert!(lab.photo("out.png").as_raw()[..256 * 30] == ramp.as_raw()[..256 * 30]);
}

#[test]
fn a_jpeg_that_is_cut_off_is_named_and_never_shown() {
    let lab = Lab::new();
    for cut in ["03.jpg", "01.jpg"] {
        lab.make("testsrc2=s=160x96 -frames:v 5 -q 2 %02d.jpg");
        lab.write(cut, &lab.bytes(cut)[..lab.bytes(cut).len() / 2]);
        lab.run(&format!("render scene.toml %02d.jpg -o {cut}.mp4")).is(1, &[&format!("{cut}: is cut off"), "1 frame"]);
        assert_eq!(lab.times(&format!("{cut}.mp4")).len(), 4);
    }
    lab.refuses("render scene.toml 01.jpg -o out.png", &["01.jpg", "cut off"]);
}

#[test]
fn a_crop_of_the_calibrated_picture_shows_the_same_pipes_and_occluders_by_the_key_that_the_error_names() {
    let lab = Lab::new();
    lab.ffmpeg("-i $ROOT/media/street.mp4 -frames:v 1 -vf scale=640:480 tall.png");
    for (name, (left, top), (width, height), side) in
        [("wide", (0, 60), (640, 360), "width"), ("square", (80, 0), (480, 480), "height")]
    {
        let cropped = |picture: &RgbImage| imageops::crop_imm(picture, left, top, width, height).to_image();
        cropped(&lab.photo("tall.png")).save(lab.path(&format!("{name}.png"))).unwrap();
        let rest =
            "[street]\nstanding = 'off'\n[[occluder]]\npolygon = [[300, 200], [340, 200], [340, 290], [300, 290]]\n";
        lab.scene(&format!("size = [640, 480]\nstill = 'tall.png'\n{}{rest}", crate::lab::MAIN));
        lab.refuses(&format!("render scene.toml {name}.png -o out.png"), &["camera.shared_side"]);
        lab.ok("render scene.toml tall.png -o whole.png");
        let said = lab.run(&format!("render scene.toml {name}.png -o out.png --set camera.shared_side={side}"));
        assert_eq!(said.is(0, &[]).err, "");
        let blue = |picture: &RgbImage| -> Vec<u8> { picture.pixels().map(|pixel| is_blue(pixel.0).into()).collect() };
        let (own, wanted) = (blue(&lab.photo("out.png")), blue(&cropped(&lab.photo("whole.png"))));
        assert!(mean_difference(&own, &wanted) < 0.15 * mean_difference(&wanted, &vec![0; wanted.len()]));
    }
    lab.scene(&format!("size = [640, 360]\nshared_side = 'width'\nstill = 'wide.png'\n{}", crate::lab::MAIN));
    assert_eq!(lab.run("render scene.toml tall.png -o out.png").is(0, &[]).err, "");
    assert!(is_blue(seen(&lab.photo("out.png"), [1.5, 11.0, -0.8])));
}
