//! Texts that show up the flags of a `RegexBuilder`.
//!
//! A `Regex` does not tell its flags, but a flag that matters changes how some text matches. These
//! texts are built from the pattern so that each flag is likely to change the result for one of them.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Dot, Hir, HirKind};

/// An ASCII letter for `case_insensitive`; line ends for `multi_line`, `dot_matches_new_line`, `crlf`
/// and `line_terminator`; and a letter, a digit and a space from outside ASCII for `unicode`.
const FILLERS: [char; 7] = ['a', '\n', '\r', '\0', 'é', '\u{663}', '\u{2003}'];
/// How many branches of each alternation are tried.
const BRANCHES: usize = 4;
/// Bounds one example, since nested repetitions multiply its length.
const MAX_STEPS: usize = 256;

/// Texts on which to compare two regular expressions that have this pattern.
pub fn probes(pattern: &str) -> BTreeSet<String> {
    let mut probes = BTreeSet::new();
    let Ok(hir) = ParserBuilder::new().utf8(false).build().parse(pattern) else {
        return probes;
    };
    let dots = [Dot::AnyCharExceptLF, Dot::AnyCharExceptCRLF, Dot::AnyByteExceptLF].map(Hir::dot);
    for filler in FILLERS {
        for branch in 0..BRANCHES {
            let mut example = Example { text: String::new(), filler, branch, dots: &dots, steps_left: MAX_STEPS };
            example.add(&hir);
            let text = example.text;
            probes.extend([format!("{filler}{text}{filler}"), text.to_uppercase(), text.to_lowercase(), text]);
        }
    }
    probes
}

/// A text that the pattern matches, or nearly does.
struct Example<'a> {
    text: String,
    /// Stands for each `.`, and for each class that holds it.
    filler: char,
    branch: usize,
    dots: &'a [Hir],
    steps_left: usize,
}

impl Example<'_> {
    fn add(&mut self, hir: &Hir) {
        if self.steps_left == 0 {
            return;
        }
        self.steps_left -= 1;
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.text.push_str(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(_) if self.dots.contains(hir) => self.text.push(self.filler),
            HirKind::Class(class) => self.text.extend(member(class, self.filler)),
            HirKind::Capture(capture) => self.add(&capture.sub),
            HirKind::Concat(pieces) => {
                for piece in pieces {
                    self.add(piece);
                }
            }
            HirKind::Alternation(branches) => self.add(&branches[self.branch % branches.len()]),
            HirKind::Repetition(repetition) => {
                // One more than the least, so that a greedy match and a lazy one differ.
                let count = repetition.min.saturating_add(1).min(repetition.max.unwrap_or(u32::MAX));
                for _ in (0..count).take(self.steps_left) {
                    self.add(&repetition.sub);
                }
            }
        }
    }
}

/// A character that `class` holds: `wanted` if it can be, and otherwise a letter if there is one,
/// since a letter also shows whether case is ignored.
fn member(class: &Class, wanted: char) -> Option<char> {
    let ranges: Vec<RangeInclusive<char>> = match class {
        Class::Unicode(class) => class.iter().map(|range| range.start()..=range.end()).collect(),
        Class::Bytes(class) => class.iter().map(|range| range.start().into()..=range.end().into()).collect(),
    };
    if ranges.iter().any(|range| range.contains(&wanted)) {
        return Some(wanted);
    }
    let mut starts = ranges.iter().map(|range| *range.start());
    starts.clone().find(|start| start.is_alphabetic()).or_else(|| starts.next())
}
