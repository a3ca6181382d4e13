//! Reads images, and scales down or converts those that providers would refuse.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Rgb, RgbImage};

use crate::content::{Content, Converted};
use crate::error::{Error, Result};
use crate::omission::Omissions;

/// In Base64 this is 5 MiB, the smallest of the providers' limits.
const MAX_BYTES: usize = (5 << 20) / 4 * 3;
/// Claude refuses a larger image in a chat with many, and no provider makes use of much more detail.
const MAX_SIDE: u32 = 2000;
const MAX_PIXELS: u64 = 100_000_000;
/// A lower one is used only if the image is still too large.
const JPEG_QUALITIES: [u8; 3] = [85, 60, 30];
const GIF_HEADER_BYTES: usize = 13;

/// The media type that a file's signature indicates, if it is an image in a format that providers take.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("image/png"),
        [0xFF, 0xD8, 0xFF, ..] => Some("image/jpeg"),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Some("image/gif"),
        _ if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") => Some("image/webp"),
        _ => None,
    }
}

pub(crate) fn is_image(bytes: &[u8]) -> bool {
    match media_type(bytes) {
        // Text can begin with the same letters as a GIF, but has no NUL byte.
        Some("image/gif") => bytes.len() <= GIF_HEADER_BYTES || bytes.contains(&0),
        Some(_) => true,
        // A BMP has its size after the signature, and then four reserved bytes.
        None => matches!(bytes, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]),
    }
}

pub(crate) fn read(bytes: &[u8]) -> Result<Converted> {
    let whole = |content| Converted::new(content, Omissions::default());
    let is_jpeg = media_type(bytes) == Some("image/jpeg");
    // The decoder would silently fill in the missing part of a JPEG.
    if is_jpeg && !is_complete(bytes) {
        return Err(Error::Damaged);
    }
    let reader = ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .map_err(|_| Error::Damaged)?;
    let mut decoder = match reader.into_decoder() {
        Ok(decoder) => decoder,
        // The file ends within its header.
        Err(ImageError::IoError(_)) => return Err(Error::Damaged),
        // The provider may know a variant of the format that the decoder does not.
        Err(_) if is_complete(bytes) => return unchanged(bytes).map(whole).ok_or(Error::Damaged),
        Err(_) => return Err(Error::Damaged),
    };
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(Error::TooLarge);
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(|_| Error::Damaged)?;
    // Only the first frame has been decoded. If later frames are cut off, that frame is sent by itself.
    let is_truncated_animation = media_type(bytes) == Some("image/gif") && !is_complete(bytes);
    // Models get an image's pixels, and not the tag that says how to turn them.
    let is_upright = orientation == Orientation::NoTransforms;
    let mut scaled_from = None;
    if width.max(height) > MAX_SIDE {
        picture = picture.thumbnail(MAX_SIDE, MAX_SIDE);
        scaled_from = Some((width, height));
    } else if is_upright
        && !is_truncated_animation
        && let Some(content) = unchanged(bytes)
    {
        return Ok(whole(content));
    }
    picture.apply_orientation(orientation);
    // PNG is preferred, because it keeps the text in a screenshot sharp.
    let content = if !is_jpeg && let Some(png) = to_png(&picture) {
        png
    } else {
        to_jpeg(picture)?
    };
    Ok(Converted {
        scaled_from,
        ..whole(content)
    })
}

/// The file as it is, if providers take its format and its size in bytes.
fn unchanged(bytes: &[u8]) -> Option<Content> {
    if bytes.len() > MAX_BYTES {
        return None;
    }
    Some(Content::Image {
        media_type: media_type(bytes)?,
        bytes: bytes.to_vec(),
    })
}

/// Returns `None` if the PNG would be too large.
fn to_png(picture: &DynamicImage) -> Option<Content> {
    let mut encoded = Cursor::new(Vec::new());
    picture.write_to(&mut encoded, ImageFormat::Png).ok()?;
    let bytes = encoded.into_inner();
    if bytes.len() > MAX_BYTES {
        return None;
    }
    Some(Content::Image {
        media_type: "image/png",
        bytes,
    })
}

fn to_jpeg(picture: DynamicImage) -> Result<Content> {
    let picture = flatten_on_white(picture);
    let mut bytes = Vec::new();
    for quality in JPEG_QUALITIES {
        bytes.clear();
        picture
            .write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, quality))
            .map_err(|_| Error::Damaged)?;
        if bytes.len() <= MAX_BYTES {
            break;
        }
    }
    Ok(Content::Image {
        media_type: "image/jpeg",
        bytes,
    })
}

/// Whether an image ends as its format requires. One that was cut short does not.
fn is_complete(bytes: &[u8]) -> bool {
    match bytes {
        // A JPEG's end marker need not be last, because phones append data such as a video.
        [0xFF, 0xD8, segments @ ..] => skip_jpeg_header(segments)
            .windows(2)
            .any(|two| two == [0xFF, 0xD9]),
        // A bare GIF signature is accepted for compatibility with 0.1.0, since programs may use one as a placeholder.
        b"GIF89a" | b"GIF87a" => true,
        // A GIF ends with a trailer, and a PNG with an IEND chunk.
        [b'G', ..] => bytes.trim_ascii_end().ends_with(b"\0;"),
        [0x89, .., b'I', b'E', b'N', b'D', _, _, _, _] => true,
        // A WebP file gives its length in its RIFF header.
        [b'R', _, _, _, a, b, c, d, rest @ ..] => {
            rest.len() as u64 >= u32::from_le_bytes([*a, *b, *c, *d]).into()
        }
        _ => false,
    }
}

/// Skips the segments of a JPEG's header, where a thumbnail may have an end marker of its own.
fn skip_jpeg_header(mut bytes: &[u8]) -> &[u8] {
    while let [0xFF, 0xC0..=0xCF | 0xDB..=0xFE, high, low, ..] = bytes {
        let length = usize::from(u16::from_be_bytes([*high, *low]));
        bytes = bytes.get(2 + length..).unwrap_or_default();
    }
    bytes
}

/// JPEG has no transparency, so this blends the image onto a white background.
fn flatten_on_white(picture: DynamicImage) -> RgbImage {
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
