//! Images, scaled down where providers would refuse them.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Rgb, RgbImage};

use crate::{Content, Error, Result};

/// In Base64 this is 5 MiB, the smallest of the providers' limits.
const MAX_BYTES: usize = (5 << 20) / 4 * 3;
/// Claude refuses more in a chat with many images, and no provider looks at much more.
const MAX_SIDE: u32 = 2000;
const MAX_PIXELS: u64 = 100_000_000;
const JPEG_QUALITY: u8 = 85;
const GIF_HEADER_BYTES: usize = 13;

/// For the formats that providers take.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("image/png"),
        [0xFF, 0xD8, 0xFF, ..] => Some("image/jpeg"),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Some("image/gif"),
        _ if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") => Some("image/webp"),
        _ => None,
    }
}

pub(crate) fn is_one(bytes: &[u8]) -> bool {
    // A text can begin as a GIF does, but has no NUL.
    media_type(bytes).is_some_and(|found| {
        found != "image/gif" || bytes.len() <= GIF_HEADER_BYTES || bytes.contains(&0)
    }) || matches!(bytes, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..])
}

pub(crate) fn read(bytes: &[u8]) -> Result<Content> {
    // The decoder would fill in what a JPEG lacks.
    if media_type(bytes) == Some("image/jpeg") && !has_its_end(bytes) {
        return Err(Error::Damaged);
    }
    let as_it_is = media_type(bytes)
        .filter(|_| bytes.len() <= MAX_BYTES)
        .map(|media_type| Content::Image {
            media_type,
            bytes: bytes.to_vec(),
        });
    let reader = ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .map_err(|_| Error::Damaged)?;
    let mut decoder = match reader.into_decoder() {
        Ok(decoder) => decoder,
        // It ends within its header.
        Err(ImageError::IoError(_)) => return Err(Error::Damaged),
        // The provider may know a variant that the decoder does not.
        Err(_) => {
            return as_it_is
                .filter(|_| has_its_end(bytes))
                .ok_or(Error::Damaged);
        }
    };
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(Error::TooLarge);
    }
    let orientation = decoder.orientation();
    let mut picture = DynamicImage::from_decoder(decoder).map_err(|_| Error::Damaged)?;
    // Only the first frame was read, and only that goes of one whose later frames are missing.
    let is_cut_animation = media_type(bytes) == Some("image/gif") && !has_its_end(bytes);
    if width.max(height) > MAX_SIDE {
        picture = picture.thumbnail(MAX_SIDE, MAX_SIDE);
    } else if let Some(content) = as_it_is.filter(|_| !is_cut_animation) {
        return Ok(content);
    }
    if let Ok(orientation) = orientation {
        picture.apply_orientation(orientation);
    }
    let mut encoded = Cursor::new(Vec::new());
    // Text in a screenshot stays sharp in a PNG.
    if media_type(bytes) != Some("image/jpeg")
        && picture.write_to(&mut encoded, ImageFormat::Png).is_ok()
        && encoded.get_ref().len() <= MAX_BYTES
    {
        return Ok(Content::Image {
            media_type: "image/png",
            bytes: encoded.into_inner(),
        });
    }
    let mut bytes = Vec::new();
    on_white(picture)
        .write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))
        .map_err(|_| Error::Damaged)?;
    Ok(Content::Image {
        media_type: "image/jpeg",
        bytes,
    })
}

/// Whether a picture ends as its format says, which one that was cut short does not.
fn has_its_end(bytes: &[u8]) -> bool {
    match bytes {
        // Phones put more after the end, such as a film.
        [0xFF, 0xD8, segments @ ..] => from_first_scan(segments)
            .windows(2)
            .any(|two| two == [0xFF, 0xD9]),
        // Release 0.1.0 sends a bare signature, so programs may use one as a stand-in.
        b"GIF89a" | b"GIF87a" => true,
        [b'G', ..] => bytes.trim_ascii_end().ends_with(b"\0;"),
        [0x89, .., b'I', b'E', b'N', b'D', _, _, _, _] => true,
        [b'R', _, _, _, a, b, c, d, rest @ ..] => {
            rest.len() as u64 >= u32::from_le_bytes([*a, *b, *c, *d]).into()
        }
        _ => false,
    }
}

/// Skips the segments of a JPEG's header, where a thumbnail may have an end of its own.
fn from_first_scan(mut bytes: &[u8]) -> &[u8] {
    while let [0xFF, 0xC0..=0xCF | 0xDB..=0xFE, high, low, ..] = bytes {
        let length = usize::from(u16::from_be_bytes([*high, *low]));
        bytes = bytes.get(2 + length..).unwrap_or_default();
    }
    bytes
}

fn on_white(picture: DynamicImage) -> RgbImage {
    if !picture.color().has_alpha() {
        return picture.into_rgb8();
    }
    let picture = picture.into_rgba8();
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture.get_pixel(x, y).0;
        Rgb([red, green, blue]
            .map(|part| 255 - (u16::from(255 - part) * u16::from(alpha) / 255) as u8))
    })
}
