//! Makes the bundled clip: `cargo run --release --example street`.

#[path = "../tests/product/street.rs"]
mod street;

fn main() {
    let options = "-c:v libx264 -preset slow -crf 22 -g 50 -colorspace smpte170m -movflags +faststart -bitexact";
    street::Street::busy().film("media/street.mp4".as_ref(), options);
}
