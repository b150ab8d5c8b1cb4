//! `schemer inspect`.

use std::collections::{BTreeMap, BTreeSet};

use indicatif::HumanCount;
use schemer_core::__internal::{Escaped, FieldSize, FieldSizes, builtin_name};
use schemer_core::file::{Block, Entry, Part, Scanner};
use schemer_core::view::TypeKind;
use schemer_core::{Registry, Result, Schema, Uuid};

use crate::args::Inspect;
use crate::failure::{About, Failure, Outcome};
use crate::hex;
use crate::input::Input;
use crate::output::{Content, Output, print_verdict};
use crate::settings::{Settings, count};

/// Without `--all`, a part shows no more than these.
const MAX_BLOCKS: usize = 12;
const MAX_FIELDS: usize = 100;
const MAX_METADATA_BYTES: usize = 200;

/// Without `--all`, a file of more parts shows only the last in full, and lists the first few.
const MAX_FULL_PARTS: u64 = 3;
const MAX_LISTED_PARTS: usize = 8;
const MAX_DAMAGE: usize = 20;

const BAR_WIDTH: u64 = 24;

pub fn run(args: &Inspect, settings: &Settings) -> Outcome {
    let mut input = Input::open(Some(&args.file), settings)?;
    let mut output = Output::open(None, Content::Text, &[input.id()])?;
    if args.hex {
        if output.may_reach_terminal() {
            input.progress.disable();
        }
        let is_sound = hex::print(&mut input, &mut output, settings).about(&input.name)?;
        return if is_sound { Ok(()) } else { Err(Failure::already_reported()) };
    }
    let mut inspection = Inspection {
        settings,
        shows_all: args.all,
        lines: Vec::new(),
        part: PartBlocks::default(),
        listed_parts: Vec::new(),
        fingerprints: BTreeSet::new(),
        damage: Vec::new(),
        totals: Totals::default(),
    };
    inspection.scan(&mut input).about(&input.name)?;
    input.progress.clear();
    print_verdict(&inspection.report(), inspection.damage.is_empty())
}

struct Inspection<'a> {
    settings: &'a Settings,
    shows_all: bool,
    lines: Vec<String>,
    part: PartBlocks,
    /// The first few, and the current one.
    listed_parts: Vec<PartRow>,
    fingerprints: BTreeSet<Uuid>,
    damage: Vec<String>,
    totals: Totals,
}

#[derive(Default)]
struct Totals {
    bytes: u64,
    parts: u64,
    blocks: u64,
    records: u64,
}

struct PartRow {
    number: u64,
    offset: u64,
    records: u64,
    fingerprint: Uuid,
}

/// The blocks since the last schema.
#[derive(Default)]
struct PartBlocks {
    listed: Vec<Block>,
    unlisted: u64,
    sizes: FieldSizes,
}

impl Inspection<'_> {
    fn scan(&mut self, input: &mut Input) -> Result<()> {
        let options = &self.settings.options;
        let mut scanner = Scanner::with_options(input, options);
        while let Some(entry) = scanner.next().transpose()? {
            self.totals.bytes = match entry {
                Entry::Part(part, bytes) => {
                    self.end_part();
                    self.begin_part(&part, bytes.start);
                    bytes.end
                }
                Entry::Block(block) => {
                    if let Some(part) = scanner.part().cloned() {
                        self.part.sizes.add(&block, &scanner.expand()?, part.schema(), options)?;
                    }
                    self.add_block(&block);
                    block.bytes.end
                }
                Entry::Damage(damage) => {
                    self.damage.push(format!("  {damage}"));
                    damage.bytes.end
                }
                Entry::Overhead(bytes) => bytes.end,
                _ => self.totals.bytes,
            };
        }
        self.end_part();
        Ok(())
    }

    /// How many things to show: the `usual` number, or with `--all`, every one.
    fn limit(&self, usual: usize) -> usize {
        if self.shows_all { usize::MAX } else { usual }
    }

    fn has_many_parts(&self) -> bool {
        !self.shows_all && self.totals.parts > MAX_FULL_PARTS
    }

    fn begin_part(&mut self, part: &Part, offset: u64) {
        self.totals.parts += 1;
        let number = self.totals.parts;
        let schema = part.schema();
        self.fingerprints.insert(schema.fingerprint());
        self.listed_parts.truncate(MAX_LISTED_PARTS);
        self.listed_parts.push(PartRow { number, offset, records: 0, fingerprint: schema.fingerprint() });
        if self.has_many_parts() {
            self.lines.clear();
        }
        self.lines.push(format!("\nSchema of part {number} (fingerprint {})", schema.fingerprint()));
        let text = describe(schema, &self.settings.registry);
        self.lines.extend(text.lines().map(|line| format!("  {line}")));
        if !part.metadata().is_empty() {
            self.lines.push("\nMetadata".into());
        }
        for (key, value) in part.metadata() {
            let shown = value.len().min(self.limit(MAX_METADATA_BYTES));
            let (mut text, len) = match str::from_utf8(value) {
                Ok(text) => (Escaped(&text[..text.floor_char_boundary(shown)]).to_string(), text.len()),
                Err(_) => (format!("hex {}", hex::spaced(&value[..shown]).trim_end()), value.len()),
            };
            if shown < len {
                text += &format!("… ({})", count(len as u64, "byte"));
            }
            self.lines.push(format!("  {}: {text}", Escaped(key)));
        }
    }

    fn add_block(&mut self, block: &Block) {
        self.totals.blocks += 1;
        let records = block.records.end - block.records.start;
        self.totals.records += records;
        if let Some(part) = self.listed_parts.last_mut() {
            part.records += records;
        }
        if self.part.listed.len() < self.limit(MAX_BLOCKS) {
            self.part.listed.push(block.clone());
        } else {
            self.part.unlisted += 1;
        }
    }

    fn end_part(&mut self) {
        let part = std::mem::take(&mut self.part);
        if part.listed.is_empty() {
            return;
        }
        self.lines.push("\nBlocks".into());
        self.lines
            .push(table_row(["offset", "records", "stored", "expanded", "layout", "compression"].map(String::from)));
        for block in &part.listed {
            self.lines.push(table_row([
                number(block.bytes.start),
                number(block.records.end - block.records.start),
                number(block.stored.end - block.stored.start),
                number(block.expanded_len),
                block.layout.to_string(),
                block.compression.to_string(),
            ]));
        }
        self.note_unlisted(part.unlisted, "more block");
        self.chart(&part.sizes.finish());
    }

    fn chart(&mut self, sizes: &[FieldSize]) {
        let total = sizes[0].bytes;
        if total == 0 {
            return;
        }
        // Where not all fit, the largest are shown. A parent is no smaller than its fields.
        let mut shown: Vec<usize> = (0..sizes.len()).collect();
        shown.sort_by_key(|&index| std::cmp::Reverse(sizes[index].bytes));
        shown.truncate(self.limit(MAX_FIELDS));
        shown.sort_unstable();
        self.lines.push("\nBytes by field, before compression".into());
        for size in shown.iter().map(|&index| &sizes[index]) {
            let name = if size.depth == 0 { "(record)" } else { &size.name };
            self.lines.push(format!(
                "{:>15} {:>6.1}%  {:width$}  {}{}",
                number(size.bytes),
                100.0 * size.bytes as f64 / total as f64,
                bar(size.bytes, total),
                "  ".repeat(size.depth),
                Escaped(name),
                width = BAR_WIDTH as usize,
            ));
        }
        self.note_unlisted((sizes.len() - shown.len()) as u64, "smaller field");
    }

    fn note_unlisted(&mut self, number: u64, noun: &str) {
        if number > 0 {
            self.lines.push(format!("  and {}, which --all lists", count(number, noun)));
        }
    }

    fn report(&self) -> String {
        let totals = &self.totals;
        let summary = format!(
            "{}: {} in {} and {}",
            count(totals.bytes, "byte"),
            count(totals.records, "record"),
            count(totals.blocks, "block"),
            count(totals.parts, "part"),
        );
        let mut report = summary + "\n";
        if self.has_many_parts() {
            report += &self.list_of_parts();
        }
        for line in &self.lines {
            report += line;
            report += "\n";
        }
        if !self.damage.is_empty() {
            let (listed, unlisted) = self.damage.split_at(self.damage.len().min(self.limit(MAX_DAMAGE)));
            report += &format!("\nDamage\n{}\n", listed.join("\n"));
            if !unlisted.is_empty() {
                report += &format!("  and {}, which --all lists\n", count(unlisted.len() as u64, "more fault"));
            }
        }
        report
    }

    fn list_of_parts(&self) -> String {
        let row = |part: &str, offset: &str, records: &str, schema: &str| {
            format!("{part:>9} {offset:>15} {records:>13}  {schema}\n")
        };
        let schemas = count(self.fingerprints.len() as u64, "distinct schema");
        let mut text = format!("\nParts, with {schemas}; --all shows each in full\n");
        text += &row("part", "offset", "records", "fingerprint");
        for (expected, part) in (1..).zip(&self.listed_parts) {
            if part.number > expected {
                text += &format!("{:>9} {}\n", "…", count(part.number - expected, "more part"));
            }
            text +=
                &row(&number(part.number), &number(part.offset), &number(part.records), &part.fingerprint.to_string());
        }
        text
    }
}

fn number(number: u64) -> String {
    HumanCount(number).to_string()
}

fn table_row([offset, records, stored, expanded, layout, compression]: [String; 6]) -> String {
    format!("{offset:>15} {records:>9} {stored:>11} {expanded:>11}  {layout:8} {compression}")
}

fn bar(part: u64, whole: u64) -> String {
    const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (u128::from(part) * u128::from(8 * BAR_WIDTH)).div_ceil(whole.into()) as usize;
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}

/// The schema as text, with a name in place of each UUID that has one.
fn describe(schema: &Schema, registry: &Registry) -> String {
    let mut names = BTreeMap::new();
    for ty in schema.view().reachable() {
        if let TypeKind::Custom { uuid, .. } = ty.kind()
            && let Some(name) = builtin_name(&uuid).or(registry.custom_name(&uuid))
        {
            names.insert(uuid, name);
        }
    }
    let mut text = format!("{schema:#}");
    for (uuid, name) in names {
        text = text.replace(&format!("custom<{uuid}, "), &format!("{name}<"));
    }
    text
}
