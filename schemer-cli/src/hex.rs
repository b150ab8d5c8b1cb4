//! `schemer inspect --hex`.

use std::fmt::Write as _;
use std::io::{BufWriter, Write};

use schemer_core::__internal::{Escaped, Label, label_entry};
use schemer_core::Result;
use schemer_core::file::{Entry, Scanner};

use crate::input::Input;
use crate::output::Output;
use crate::settings::{Settings, count};

const BYTES_PER_LINE: usize = 8;
/// Lines after a label's first have room for more.
const BYTES_PER_LATER_LINE: usize = 16;
const MAX_MEANING_CHARS: usize = 120;

/// Returns whether the file is sound.
pub fn print(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<bool> {
    let mut out = BufWriter::with_capacity(64 << 10, output);
    let mut is_sound = true;
    let mut scanner = Scanner::with_options(input, &settings.options);
    let mut gap = "";
    while let Some(entry) = scanner.next().transpose()? {
        let heading = match &entry {
            Entry::Part(..) => "schema and metadata".into(),
            Entry::Block(block) => format!("block of {}", count(block.records.end - block.records.start, "record")),
            Entry::Damage(damage) => format!("damage: {damage}"),
            _ => "frame with nothing new".into(),
        };
        if let Entry::Damage(_) = entry {
            is_sound = false;
        }
        writeln!(out, "{gap}{heading}")?;
        gap = "\n";
        label_entry(&mut scanner, &entry, &settings.options, &mut |label| print_label(label, &mut out))?;
    }
    out.flush()?;
    Ok(is_sound)
}

fn print_label(label: Label<'_>, out: &mut impl Write) -> Result<()> {
    let mut meaning = label.meaning.to_string();
    if let Some((cut, _)) = meaning.char_indices().nth(MAX_MEANING_CHARS) {
        meaning.replace_range(cut.., "…");
    }
    let sign = if label.is_expanded { '+' } else { ' ' };
    let (first, rest) = label.bytes.split_at(label.bytes.len().min(BYTES_PER_LINE));
    let colon = if label.path.is_empty() { "" } else { ": " };
    writeln!(
        out,
        "{sign}{:08x}  {:width$} {}{colon}{}",
        label.offset,
        spaced(first),
        Escaped(label.path),
        Escaped(&meaning),
        width = 3 * BYTES_PER_LINE,
    )?;
    let offsets = (label.offset + first.len() as u64..).step_by(BYTES_PER_LATER_LINE);
    for (offset, bytes) in offsets.zip(rest.chunks(BYTES_PER_LATER_LINE)) {
        writeln!(out, "{sign}{offset:08x}  {}", spaced(bytes).trim_end())?;
    }
    Ok(())
}

/// Each byte in hexadecimal, followed by a space.
pub fn spaced(bytes: &[u8]) -> String {
    let mut text = String::new();
    for byte in bytes {
        // Writing to a `String` cannot fail.
        let _ = write!(text, "{byte:02x} ");
    }
    text
}
