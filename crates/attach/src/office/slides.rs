//! Extracts a presentation's slides, with their notes and comments.

use std::collections::HashMap;

use super::drawing::{Shapes, paragraphs, placeholder_type};
use super::package::{Package, Part};
use super::xml::Element;
use crate::error::Result;
use crate::limits::check_text_size;
use crate::markup::{comment, push_line};
use crate::omission::OmissionKind;

pub(super) fn read(package: &mut Package<'_>, main: &Part) -> Result<String> {
    let mut text = String::new();
    let mut layouts = HashMap::new();
    let mut template_texts = Vec::new();
    let slides = main
        .root
        .child("sldIdLst")
        .map_or(&[][..], |list| &list.children);
    for (index, entry) in slides.iter().enumerate() {
        text += &format!("\n\n[Slide {}", index + 1);
        let Some(slide) = package.part_by_id(main, entry.relationship_id())? else {
            text += "]";
            package
                .omissions
                .append(&mut text, OmissionKind::DamagedPage, 1);
            continue;
        };
        let is_hidden = slide.root.attribute("show").is_some() && !slide.root.flag("show");
        text += if is_hidden { ", hidden]" } else { "]" };
        let layout_name = slide
            .relationships
            .targets_of_kind("slideLayout")
            .next()
            .unwrap_or_default();
        if !layouts.contains_key(layout_name) {
            let layout = package.part(layout_name)?;
            if let Some(layout) = &layout {
                let master = package.part_of_kind(layout, "slideMaster")?;
                template_texts.extend(master.iter().chain([layout]).flat_map(fixed_texts));
            }
            layouts.insert(layout_name.to_owned(), layout);
        }
        let layout = layouts.get(layout_name).and_then(Option::as_ref);
        push_line(&mut text, &content(package, &slide, layout)?);
        check_text_size(&text)?;
    }
    template_texts.sort();
    template_texts.dedup();
    if !template_texts.is_empty() {
        text += &format!(
            "\n\n[On the slides' template]\n{}",
            template_texts.join("\n")
        );
    }
    Ok(text)
}

fn content(package: &mut Package<'_>, slide: &Part, layout: Option<&Part>) -> Result<String> {
    let mut shapes = Shapes::new(package, slide);
    shapes.layout = layout.map(|layout| &layout.root);
    let mut text = shapes.read(&slide.root)?;
    // Lines that join shapes carry the meaning of a flow chart.
    if slide
        .root
        .find("stCxn")
        .or(slide.root.find("endCxn"))
        .is_some()
    {
        package
            .omissions
            .append(&mut text, OmissionKind::Drawing, 1);
    }
    if let Some(page) = package.part_of_kind(slide, "notesSlide")? {
        let is_note = |shape: &&Element| placeholder_type(shape).is_none_or(|kind| kind == "body");
        let notes = texts(&page, page.root.find_all("sp").into_iter().filter(is_note));
        if !notes.is_empty() {
            push_line(&mut text, &format!("[Notes]\n{}", notes.join("\n")));
        }
    }
    if let Some(comments) = package.part_of_kind(slide, "comments")? {
        // Older files have plain text, and newer ones have paragraphs.
        let older = comments
            .root
            .find_all("text")
            .into_iter()
            .map(|text| text.text.clone());
        let newer = comments
            .root
            .find_all("txBody")
            .into_iter()
            .map(|body| paragraphs(&comments, body, &[]));
        older
            .chain(newer)
            .for_each(|words| push_line(&mut text, &comment("", &words)));
    }
    Ok(text)
}

/// The text that a layout or a master shows on its slides. Their placeholders only prompt the author.
fn fixed_texts(template: &Part) -> Vec<String> {
    let shapes = template.root.find_all("sp").into_iter();
    texts(
        template,
        shapes.filter(|shape| placeholder_type(shape).is_none()),
    )
}

fn texts<'a>(part: &Part, shapes: impl Iterator<Item = &'a Element>) -> Vec<String> {
    let texts = shapes.filter_map(|shape| Some(paragraphs(part, shape.child("txBody")?, &[])));
    texts.filter(|text| !text.is_empty()).collect()
}
