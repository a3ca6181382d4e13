//! Turns one page into text, with a note for whatever on it is not text.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use flate2::read::ZlibDecoder;
use hayro_interpret::hayro_syntax::Filter;
use hayro_interpret::hayro_syntax::object::{Array, Object, Stream};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::Rect;
use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning, RenderContent,
    TransformExt, interpret_page,
};

use super::annotations::Annotations;
use super::glyphs::{Collector, count_pictures};
use super::tables::TableFinder;
use super::{lines, spans};
use crate::markup::push_line;
use crate::omission::{OmissionKind, Omissions};

/// Reads the pages of one PDF, in order.
pub(super) struct PageReader<'a> {
    cache: InterpreterCache<'a>,
    tables: TableFinder,
    pub omissions: Omissions,
    /// Whether any page so far has had a letter or a digit, readable or not.
    pub has_words: bool,
}

impl<'a> PageReader<'a> {
    pub fn new(cache: InterpreterCache<'a>) -> Self {
        Self {
            cache,
            tables: TableFinder::default(),
            omissions: Omissions::default(),
            has_words: false,
        }
    }

    pub fn read(&mut self, page: &Page<'a>) -> String {
        let annotations = Annotations::of(page);
        let mut drawn = Collector::default();
        let mut is_whole =
            self.draw(page, RenderContent::PAGE, &mut drawn) && has_whole_content(page);
        // A field is read from its value, because its appearance may be absent, out of date or clipped.
        drawn.ignored_areas = annotations.fields.iter().map(|field| field.area).collect();
        is_whole &= self.draw(page, RenderContent::ANNOTATIONS, &mut drawn);

        let mut spans = spans::join(drawn.take_glyphs());
        spans.extend(annotations.fields.iter().filter_map(spans::Span::of_field));
        let mut text = String::new();
        for block in lines::arrange(spans, annotations.fields.is_empty()) {
            if !text.is_empty() {
                text += "\n\n";
            }
            text += &self.tables.write(&block);
        }
        for comment in &annotations.comments {
            push_line(&mut text, comment);
        }
        self.has_words |=
            text.contains(|c: char| c.is_alphanumeric() || c == char::REPLACEMENT_CHARACTER);

        let images = count_pictures(&drawn.images);
        let is_scanned = images > 0 && text.is_empty();
        let omitted = [
            (OmissionKind::DamagedPage, usize::from(!is_whole)),
            (
                OmissionKind::Character,
                text.matches(char::REPLACEMENT_CHARACTER).count(),
            ),
            (OmissionKind::ScannedPage, usize::from(is_scanned)),
            (OmissionKind::Image, if is_scanned { 0 } else { images }),
            (OmissionKind::Drawing, usize::from(drawn.has_drawing())),
            (OmissionKind::Object, annotations.objects),
        ];
        for (kind, count) in omitted {
            self.omissions.append(&mut text, kind, count);
        }
        text
    }

    /// Returns false if a font could not be loaded, since text in that font is skipped.
    fn draw(
        &self,
        page: &Page<'a>,
        render_content: RenderContent,
        collector: &mut Collector,
    ) -> bool {
        let lacks_font = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&lacks_font);
        let settings = InterpreterSettings {
            render_content,
            warning_sink: Arc::new(move |warning| {
                flag.fetch_or(
                    matches!(warning, InterpreterWarning::UnsupportedFont),
                    Relaxed,
                );
            }),
            ..InterpreterSettings::default()
        };
        let (width, height) = page.render_dimensions();
        let mut context = Context::new(
            page.initial_transform(true).to_kurbo(),
            Rect::new(0.0, 0.0, width.into(), height.into()),
            &self.cache,
            page.xref(),
            settings,
        );
        interpret_page(page, &mut context, collector);
        !lacks_font.load(Relaxed)
    }
}

/// The interpreter skips what it cannot find or decompress, without a warning.
fn has_whole_content(page: &Page<'_>) -> bool {
    let is_whole = |stream: Stream<'_>| {
        let data = stream.raw_data();
        if stream.filters().as_slice() == [Filter::FlateDecode] && !data.is_empty() {
            io::copy(&mut ZlibDecoder::new(&*data), &mut io::sink()).is_ok()
        } else {
            stream.decoded().is_ok()
        }
    };
    let are_whole = |streams: Array<'_>| {
        streams
            .iter::<Stream<'_>>()
            .map(is_whole)
            .filter(|whole| *whole)
            .count()
            == streams.raw_iter().count()
    };
    match page.raw().get::<Object<'_>>("Contents") {
        Some(Object::Stream(stream)) => is_whole(stream),
        Some(Object::Array(streams)) => are_whole(streams),
        _ => page.raw().get_ref("Contents").is_none(),
    }
}
