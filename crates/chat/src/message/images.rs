//! Makes the images that a server returns small enough for every provider.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sayso_attach::{Content, Error};
use sayso_llm::Part;

/// The smallest of the providers' own limits.
const MAX_IMAGE_BYTES: usize = 5 << 20;

/// Scales down the images in `parts` and in their results.
pub(crate) async fn scale_down(parts: Vec<Part>) -> crate::error::Result<Vec<Part>> {
    crate::blocking::run(|| scale_all(parts)).await
}

fn scale_all(parts: Vec<Part>) -> Vec<Part> {
    let mut scaled = Vec::new();
    for mut part in parts {
        let note = match &mut part {
            Part::Result { content, .. } => {
                *content = scale_all(std::mem::take(content));
                Ok(None)
            }
            Part::Image {
                media_type, data, ..
            } => scale(media_type, data),
            _ => Ok(None),
        };
        match note {
            Ok(note) => scaled.extend(note.map(Part::text).into_iter().chain([part])),
            Err(cause) => scaled.push(Part::text(format!("[An image was left out. It {cause}.]"))),
        }
    }
    scaled
}

/// Returns a note if the image has become smaller, because a model may give positions in it to a tool.
fn scale(media_type: &mut String, data: &mut String) -> Result<Option<String>, Error> {
    let bytes = STANDARD.decode(&*data).map_err(|_| Error::Damaged)?;
    let converted = match sayso_attach::convert(&bytes) {
        // The provider may be able to read what Sayso cannot.
        Err(Error::Damaged) if bytes.len() <= MAX_IMAGE_BYTES => return Ok(None),
        outcome => outcome?,
    };
    let Content::Image {
        media_type: new_type,
        bytes,
    } = converted.content
    else {
        return Err(Error::Damaged);
    };
    new_type.clone_into(media_type);
    *data = STANDARD.encode(bytes);
    Ok(converted.scaled_from.map(|(width, height)| {
        format!("[Sayso scaled this image down from {width}×{height} pixels.]")
    }))
}
