//! Images.

use std::io::Cursor;

use image::codecs::gif::GifEncoder;
use image::{Frame, GenericImageView, ImageFormat, Rgb, RgbImage, RgbaImage};
use sayso_attach::{Content, Error, read};

fn encoded(format: ImageFormat, width: u32, height: u32) -> Vec<u8> {
    let picture = RgbImage::from_fn(width, height, |x, y| Rgb([(x * y) as u8, x as u8, y as u8]));
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// The media type and the bytes that a model gets.
fn sent(bytes: &[u8]) -> (&'static str, Vec<u8>) {
    match read(bytes).unwrap() {
        Content::Image { media_type, bytes } => (media_type, bytes),
        _ => panic!("it was not read as an image"),
    }
}

#[test]
fn a_small_image_goes_as_it_is_if_providers_take_its_format() {
    for format in [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Gif,
        ImageFormat::WebP,
    ] {
        let bytes = encoded(format, 8, 8);
        assert_eq!(sent(&bytes), (format.to_mime_type(), bytes));
    }
    assert_eq!(sent(&encoded(ImageFormat::Bmp, 8, 8)).0, "image/png");
}

#[test]
fn a_large_image_is_scaled_down_and_keeps_its_format() {
    for format in [ImageFormat::Png, ImageFormat::Jpeg] {
        let (media_type, bytes) = sent(&encoded(format, 4000, 30));
        assert_eq!(media_type, format.to_mime_type());
        assert_eq!(
            image::load_from_memory(&bytes).unwrap().dimensions(),
            (2000, 15)
        );
    }
}

#[test]
fn a_small_photo_that_was_taken_sideways_is_turned_upright() {
    let plain = encoded(ImageFormat::Jpeg, 40, 30);
    let turn_right =
        b"\xFF\xE1\0\x22Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let (_, bytes) = sent(&[&plain[..2], turn_right, &plain[2..]].concat());
    assert_eq!(
        image::load_from_memory(&bytes).unwrap().dimensions(),
        (30, 40)
    );
}

#[test]
fn an_image_that_hardly_compresses_still_fits_every_provider() {
    let mut state = 1_u32;
    let mut noise = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    };
    let picture = RgbImage::from_fn(1700, 1700, |_, _| Rgb([noise(), noise(), noise()]));
    let mut bmp = Cursor::new(Vec::new());
    picture.write_to(&mut bmp, ImageFormat::Bmp).unwrap();
    let base64_bytes = sent(bmp.get_ref()).1.len().div_ceil(3) * 4;
    assert!(base64_bytes <= 5 << 20, "{base64_bytes}");
}

#[test]
fn an_image_that_claims_too_many_pixels_is_refused() {
    let mut gif = encoded(ImageFormat::Gif, 8, 8);
    let side = 20_000_u16.to_le_bytes();
    gif[6..10].copy_from_slice(&[side, side].concat());
    assert_eq!(read(&gif).err(), Some(Error::TooLarge));
}

#[test]
fn an_image_that_ends_within_its_header_is_damaged() {
    let cases: [&[u8]; 4] = [
        &encoded(ImageFormat::Png, 4, 4)[..20],
        b"\xFF\xD8\xFF\xE0\0\x10JFIF\0\x01",
        b"GIF89a\x04\0\x04\0\0\0\0",
        b"RIFF\x40\0\0\0WEBPVP8L\x34\0\0\0",
    ];
    for bytes in cases {
        assert_eq!(read(bytes).err(), Some(Error::Damaged), "{bytes:?}");
    }
}

#[test]
fn a_jpeg_may_go_on_after_its_end_but_not_stop_before_it() {
    let plain = encoded(ImageFormat::Jpeg, 64, 64);
    let thumbnail = b"\xFF\xE5\0\x06\xFF\xD8\xFF\xD9";
    let whole = [&plain[..2], thumbnail, &plain[2..]].concat();
    assert!(read(&whole).is_ok());
    assert!(read(&[&whole[..], b"a film"].concat()).is_ok());
    for end in (3..whole.len()).step_by(37) {
        assert_eq!(read(&whole[..end]).err(), Some(Error::Damaged), "{end}");
    }
}

#[test]
fn an_animation_that_is_cut_short_is_sent_as_its_first_frame() {
    let frame = |shade| Frame::new(RgbaImage::from_pixel(8, 8, [shade, 0, 0, 255].into()));
    let mut whole = Vec::new();
    GifEncoder::new(&mut whole)
        .encode_frames([frame(0), frame(255)])
        .unwrap();
    whole.push(b'\n');
    for (missing_bytes, expected) in [(0, "image/gif"), (1, "image/gif"), (7, "image/png")] {
        assert_eq!(sent(&whole[..whole.len() - missing_bytes]).0, expected);
    }
}
