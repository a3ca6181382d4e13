//! Collects the glyphs that a page draws, and takes note of its images and drawings.

use hayro_interpret::font::{self, GlyphRun};
use hayro_interpret::hayro_cmap::{BfString, WritingMode};
use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::kurbo::{Affine, BezPath, PathSeg, Point, Rect, Vec2};
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask,
};
use unicode_bidi::{BidiClass, bidi_class};
use unicode_normalization::UnicodeNormalization;

use super::annotations::text_entry;

const UNITS_PER_EM: f64 = 1000.0;
/// A narrower image, in points, is a rule or an icon.
const MIN_IMAGE_SIDE: f64 = 16.0;
/// Borders and shading are made of level and upright lines, with a few curves for their corners.
const MIN_DRAWING_SEGMENTS: usize = 40;
const MAX_RULE_THICKNESS: f64 = 2.0;
/// Only a drawing has more level lines on a page.
const MAX_RULES: usize = 5000;
/// Replacement text stands for a ligature, a cluster or a word. What is visible counts for more than a longer one.
const MAX_REPLACED_GLYPHS: usize = 24;

/// A glyph on a page whose y axis points down. Lengths are in points.
pub(super) struct Glyph {
    pub text: String,
    pub origin: Point,
    /// The direction in which the text runs, in degrees clockwise from the right.
    pub direction: i32,
    pub width: f64,
    pub size: f64,
    /// Whether it is the first that an operator has drawn.
    pub starts_run: bool,
    pub is_struck_out: bool,
}

impl Glyph {
    /// Makes an upright glyph part of a line that runs downwards, as Japanese can.
    pub fn turn_downwards(&mut self) {
        const ASCENT: f64 = 0.88;
        self.direction = (self.direction + 90) % 360;
        self.origin -=
            Vec2::from_angle(f64::from(self.direction).to_radians()) * self.size * ASCENT;
        self.width = self.size;
    }
}

#[derive(Default)]
pub(super) struct Collector {
    pub glyphs: Vec<Glyph>,
    pub images: Vec<Rect>,
    /// Nothing that is drawn inside these is collected.
    pub ignored_areas: Vec<Rect>,
    slanted_segments: usize,
    /// Thin level lines.
    rules: Vec<Rect>,
    /// For each open piece of marked content, the index of its first glyph and any text that replaces its glyphs.
    marked: Vec<(usize, Option<String>)>,
}

impl Collector {
    pub fn has_drawing(&self) -> bool {
        self.slanted_segments >= MIN_DRAWING_SEGMENTS
    }

    /// Hands over the glyphs, with those marked that a line strikes out.
    pub fn take_glyphs(&mut self) -> Vec<Glyph> {
        let mut glyphs = std::mem::take(&mut self.glyphs);
        self.rules
            .sort_by(|a, b| a.center().y.total_cmp(&b.center().y));
        let crossings: Vec<Option<usize>> = glyphs
            .iter()
            .map(|glyph| self.rule_through(glyph))
            .collect();
        let mut covered = vec![0.0; self.rules.len()];
        for (glyph, rule) in glyphs.iter().zip(&crossings) {
            if let Some(width) = rule.and_then(|rule| covered.get_mut(rule)) {
                *width += glyph.width;
            }
        }
        // A line that is much longer than its text belongs to a chart or a table.
        let is_mostly_over_text =
            |rule: usize| Some(*covered.get(rule)? > self.rules.get(rule)?.width() * 0.6);
        for (glyph, rule) in glyphs.iter_mut().zip(crossings) {
            glyph.is_struck_out = rule.and_then(is_mostly_over_text) == Some(true);
        }
        glyphs
    }

    /// The index of a rule that crosses the middle of the glyph. The rules must be sorted from the top.
    fn rule_through(&self, glyph: &Glyph) -> Option<usize> {
        let height = |rule: &Rect| (glyph.origin.y - rule.center().y) / glyph.size;
        let first = self.rules.partition_point(|rule| height(rule) > 0.42);
        let middle = glyph.origin.x + glyph.width / 2.0;
        let mut level = self
            .rules
            .iter()
            .skip(first)
            .take_while(|rule| height(rule) > 0.18);
        let offset = level.position(|rule| (rule.x0..rule.x1).contains(&middle))?;
        (glyph.direction == 0).then_some(first + offset)
    }

    fn is_ignored(&self, point: Point) -> bool {
        self.ignored_areas
            .iter()
            .any(|area| area.inflate(1.0, 1.0).contains(point))
    }
}

impl<'a> Device<'a> for Collector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        for (index, drawn) in run.glyphs().iter().enumerate() {
            let mut glyph = place(drawn, props.transform * drawn.transform());
            glyph.starts_run = index == 0;
            if run.writing_mode() == WritingMode::Vertical {
                glyph.turn_downwards();
            }
            if glyph.origin.is_finite() && glyph.size.is_normal() && !self.is_ignored(glyph.origin)
            {
                self.glyphs.push(glyph);
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        let area = props.transform.transform_rect_bbox(pixels);
        match self.images.last_mut() {
            // Some programs cut an image into strips.
            Some(last) if last.inflate(0.5, 0.5).overlaps(area) => *last = last.union(area),
            _ => self.images.push(area),
        }
    }

    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        let area = props.transform.transform_rect_bbox(path.control_box());
        if area.height() < MAX_RULE_THICKNESS
            && area.width() > area.height()
            && self.rules.len() < MAX_RULES
        {
            self.rules.push(area);
        }
        let is_slanted = |segment: &PathSeg| match segment {
            PathSeg::Line(line) => line.p0.x != line.p1.x && line.p0.y != line.p1.y,
            _ => true,
        };
        if !self.has_drawing() && !self.is_ignored(area.center()) {
            self.slanted_segments += path.segments().filter(is_slanted).count();
        }
    }

    fn begin_marked_content(&mut self, _: &[u8], properties: Option<&Dict<'_>>) {
        let replacement = properties.and_then(|properties| text_entry(properties, "ActualText"));
        self.marked.push((self.glyphs.len(), replacement));
    }

    fn end_marked_content(&mut self) {
        let Some((start, Some(replacement))) = self.marked.pop() else {
            return;
        };
        let Some([first, rest @ ..]) = self.glyphs.get_mut(start..) else {
            return;
        };
        if replacement.trim().is_empty() || rest.len() >= MAX_REPLACED_GLYPHS {
            return;
        }
        first.text = normalise(&replacement);
        for glyph in rest {
            let offset = glyph.origin - first.origin;
            let along = offset.dot(Vec2::from_angle(f64::from(first.direction).to_radians()));
            first.width = first.width.max(along + glyph.width);
        }
        self.glyphs.truncate(start + 1);
    }

    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn pop_clip(&mut self) {}
    fn push_transparency_group(
        &mut self,
        _: f32,
        _: Option<SoftMask<'a>>,
        _: BlendMode,
        _: bool,
        _: bool,
    ) {
    }
    fn pop_transparency_group(&mut self) {}
}

/// How many of `images` are large enough to show something.
pub(super) fn count_pictures(images: &[Rect]) -> usize {
    images
        .iter()
        .filter(|area| area.size().min_side() >= MIN_IMAGE_SIDE)
        .count()
}

fn place(glyph: &font::Glyph<'_>, transform: Affine) -> Glyph {
    let [a, b, c, d, x, y] = transform.as_coeffs();
    let along = Vec2::new(a, b);
    let mut size = c.hypot(d) * UNITS_PER_EM;
    let advance = match glyph {
        font::Glyph::Outline(outline) => outline.advance_width(),
        font::Glyph::Type3(bitmap) => bitmap.advance_width(),
    };
    let width = advance.map_or(size / 2.0, |advance| f64::from(advance) * along.length());
    // A Type 3 font has a scale of its own, so its nominal size can be far from its real one.
    if matches!(glyph, font::Glyph::Type3(_))
        && width > 0.0
        && !(0.1..2.0).contains(&(width / size))
    {
        size = width * 2.0;
    }
    let text = match glyph.as_unicode() {
        Some(BfString::Char(plain)) if plain == ' ' || plain.is_ascii_graphic() => {
            plain.to_string()
        }
        Some(BfString::Char(other)) => normalise(&other.to_string()),
        Some(BfString::String(text)) => normalise(&text),
        None => char::REPLACEMENT_CHARACTER.to_string(),
    };
    Glyph {
        text,
        origin: Point::new(x, y),
        direction: direction_of(along),
        width,
        size,
        starts_run: false,
        is_struck_out: false,
    }
}

/// Recognised text follows a scan that is slightly askew, so a direction near an axis counts as that axis.
fn direction_of(along: Vec2) -> i32 {
    let degrees = along.atan2().to_degrees();
    let axis = (degrees / 90.0).round() * 90.0;
    let degrees = if (degrees - axis).abs() < 5.0 {
        axis
    } else {
        degrees
    };
    (degrees.round() as i32).rem_euclid(360)
}

/// Replaces the forms that only fonts use with ordinary characters, in the order in which they are seen.
fn normalise(text: &str) -> String {
    let mut plain = String::new();
    for character in text.chars() {
        match character {
            // Ligatures, the shapes of Arabic letters, and the radicals that stand in for common kanji.
            '\u{FB00}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}' | '\u{2F00}'..='\u{2FD5}' => {
                plain.extend(character.nfkc())
            }
            // The bullets of the Symbol and Wingdings fonts.
            '\u{F0B7}' | '\u{F0A7}' => plain.push('•'),
            // A soft hyphen that is drawn can be seen.
            '\u{AD}' => plain.push('-'),
            _ if character.is_whitespace() => plain.push(' '),
            _ if character.is_control() => plain.push(char::REPLACEMENT_CHARACTER),
            _ => plain.push(character),
        }
    }
    if plain.starts_with(is_right_to_left) {
        return plain.chars().rev().collect();
    }
    plain
}

pub(super) fn is_right_to_left(character: char) -> bool {
    !character.is_ascii() && matches!(bidi_class(character), BidiClass::R | BidiClass::AL)
}
