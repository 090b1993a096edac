//! The report for people: a line for each item, and each mistake shown in the author's own text.

use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;
use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::{AnsiColor, Style};
use derivant_certs::report::{Diagnostic, ItemReport, Verdict};
use derivant_certs::source::Span;

use super::{Sink, Totals, harmless, visible, without_commands};

/// Past this many in a file, valid items are only counted.
const LISTED_VALID_ITEMS: usize = 50;
/// Past this many in an item, errors are only counted.
const SHOWN_ERRORS: usize = 100;
/// How many bytes of a line are shown on each side of a phrase, and of the phrase itself.
const MARGIN: usize = 70;
const PHRASE: usize = 160;
const NAME: usize = 200;

pub struct Human<'a> {
    out: &'a mut dyn Write,
    is_coloured: bool,
    valid_items: usize,
}

impl<'a> Human<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        let is_coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        Human { out, is_coloured, valid_items: 0 }
    }

    fn status(&mut self, verdict: Verdict, text: &str) -> io::Result<()> {
        let colour = match verdict {
            Verdict::Valid => AnsiColor::Green,
            Verdict::Incomplete => AnsiColor::Yellow,
            Verdict::Invalid | Verdict::Error => AnsiColor::Red,
        };
        let style = if self.is_coloured { colour.on_default().bold() } else { Style::new() };
        let text = without_commands(&visible(text));
        writeln!(self.out, "{style}{:<10}{style:#} {text}", verdict.as_str())
    }

    fn show(&mut self, error: &Diagnostic) -> io::Result<()> {
        writeln!(self.out, "{}\n", render(error, self.is_coloured))
    }
}

impl Sink for Human<'_> {
    fn begin_file(&mut self, _: &str) -> io::Result<()> {
        self.valid_items = 0;
        Ok(())
    }

    fn error(&mut self, path: &str, error: &Diagnostic) -> io::Result<()> {
        self.status(error.verdict, path)?;
        self.show(error)
    }

    fn item(&mut self, path: &str, item: &ItemReport) -> io::Result<()> {
        if item.verdict == Verdict::Valid {
            self.valid_items += 1;
            if self.valid_items > LISTED_VALID_ITEMS {
                return Ok(());
            }
        }
        let name = &item.name[..item.name.floor_char_boundary(NAME)];
        self.status(item.verdict, &format!("{path}: {name}"))?;
        for note in &item.notes {
            writeln!(self.out, "{}", harmless(&format!("{:10} note: {note}", "")))?;
        }
        if !item.assumes.is_empty() {
            let line = format!("{:10} assumes: {}", "", item.assumes.join(", "));
            writeln!(self.out, "{}", harmless(&line))?;
        }
        item.errors.iter().take(SHOWN_ERRORS).try_for_each(|error| self.show(error))?;
        if let Some(more @ 1..) = item.errors.len().checked_sub(SHOWN_ERRORS) {
            writeln!(self.out, "and {more} more in this item; --format json lists them\n")?;
        }
        Ok(())
    }

    fn end_file(&mut self, path: &str, _: Verdict) -> io::Result<()> {
        match self.valid_items.saturating_sub(LISTED_VALID_ITEMS) {
            0 => Ok(()),
            more => self.status(Verdict::Valid, &format!("{path}: {}", count(more, "more item"))),
        }
    }

    fn finish(&mut self, totals: &Totals) -> io::Result<()> {
        let verdicts = [Verdict::Valid, Verdict::Incomplete, Verdict::Invalid, Verdict::Error];
        let counts = verdicts.map(|verdict| (totals.items(verdict), verdict.as_str()));
        let items = count(counts.iter().map(|(number, _)| number).sum(), "item");
        let parts = counts.iter().filter(|(number, _)| *number > 0);
        let parts: Vec<_> = parts.map(|(number, word)| format!("{number} {word}")).collect();
        let detail = if parts.len() > 1 { format!(" ({})", parts.join(", ")) } else { "".into() };
        let (verdict, files) = (totals.verdict().as_str(), count(totals.files, "file"));
        writeln!(self.out, "{verdict}: {items} in {files}{detail}")
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// One diagnostic with its place underlined, safe for a terminal or a log. It has no final newline.
pub fn render(error: &Diagnostic, is_coloured: bool) -> String {
    let level = match error.verdict {
        Verdict::Incomplete => Level::WARNING.with_name("incomplete"),
        _ => Level::ERROR,
    };
    let mut group = Group::with_title(level.primary_title(harmless(&error.message)).id(error.code));
    if let Some(file) = &error.file {
        let origin = Origin::path(visible(file));
        let has_place = error.span.is_some() || error.line > 1;
        group = group.element(match has_place {
            true => origin.line(error.line).char_column(error.column),
            false => origin,
        });
    }
    if let Some(span) = &error.span {
        let (line, phrase) = excerpt(span);
        let mark = AnnotationKind::Primary.span(phrase).label(error.label.as_deref().map(visible));
        group = group.element(Snippet::source(line).line_start(error.line).annotation(mark));
    }
    let notes = error.notes.iter().map(|note| Level::NOTE.no_name().message(harmless(note)));
    let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
    let width = 2 * (PHRASE + 2 * MARGIN);
    let drawn = renderer.term_width(width).render(&[group.elements(notes)]);
    // The excerpt is clipped, so its place is given apart, and it needs no heading of its own.
    let is_heading = |line: &&str| strip_str(line).to_string().trim() == ":::";
    without_commands(&drawn.lines().filter(|line| !is_heading(line)).collect::<Vec<_>>().join("\n"))
}

/// The line on which a phrase starts, clipped, and where the phrase lies in it.
fn excerpt(span: &Span) -> (String, Range<usize>) {
    let (text, Range { start, end }) = (&span.source.text, span.range());
    let dots = |is_clipped| if is_clipped { "..." } else { "" };
    let line_start = span.source.line_of(start).1;
    let from = text.ceil_char_boundary(start.saturating_sub(MARGIN)).max(line_start);
    let before = format!("{}{}", dots(from > line_start), visible(&text[from..start]));

    let reach = text.floor_char_boundary(end.min(start + PHRASE) + MARGIN);
    let line_end = text[start..reach].find(['\n', '\r']).map(|length| start + length);
    let to = line_end.unwrap_or(reach);
    let phrase = visible(&text[start..end.min(to)]);
    let after = visible(&text[end.min(to)..to]);
    let range = before.len()..before.len() + phrase.len();
    (format!("{before}{phrase}{after}{}", dots(line_end.is_none() && to < text.len())), range)
}
