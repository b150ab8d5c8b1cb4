//! Refusing patterns that would take too long to compile, since they may come from untrusted input.

use alloc::format;

use regex_syntax::ast::{self, Ast, ClassSetBinaryOp, ClassSetItem, Flag, Flags};
use schemer_core::{Error, ErrorKind, Result};

const MAX_PATTERN_LEN: usize = 64 << 10;
/// A search may keep a slot for each group in each state.
const MAX_GROUPS: u32 = 100;
/// In steps, each about as long as folding the case of one character.
const MAX_CLASS_WORK: u64 = 8 << 20;

pub fn too_costly(reason: &str) -> Error {
    let message = format!("the regular expression {reason}; keep it in a `String` instead");
    Error::new(ErrorKind::LimitExceeded, message)
}

/// Bounds the work that the crate does before its own size limit applies.
pub fn check(pattern: &str) -> Result<()> {
    if pattern.len() > MAX_PATTERN_LEN {
        return Err(too_costly("is over 64 KiB long"));
    }
    let ast = ast::parse::Parser::new()
        .parse(pattern)
        .map_err(|cause| Error::custom(format!("invalid regular expression: {}", cause.kind())))?;
    ast::visit(&ast, ClassWork::default())
}

/// Estimates the work of building a pattern's character classes, and limits its groups.
#[derive(Default)]
struct ClassWork {
    steps: u64,
    /// Set from the first `i` flag on, whatever its scope.
    folds_case: bool,
    /// The brackets and set operations around the current item. Each may fold it again.
    depth: u64,
    /// The ranges so far in the outermost brackets, which each new item is merged with.
    ranges: u64,
}

const ALL_CHARACTERS: u64 = char::MAX as u64;
const WORD_CHARACTERS: u64 = 150_000;
/// Roughly the ranges in the largest Unicode tables.
const TABLE_RANGES: u64 = 1000;

impl ClassWork {
    fn flags(&mut self, flags: &Flags) {
        self.folds_case |= flags.flag_state(Flag::CaseInsensitive) == Some(true);
    }

    /// Accounts for a set of characters that is held in `ranges` and is folded `folds` times.
    fn add(&mut self, ranges: u64, characters: u64, folds: u64) -> Result<()> {
        self.ranges += ranges;
        self.steps += self.ranges;
        if self.folds_case {
            self.steps += characters * folds;
        }
        if self.steps > MAX_CLASS_WORK {
            return Err(too_costly("has too many large character classes"));
        }
        Ok(())
    }
}

impl ast::Visitor for ClassWork {
    type Output = ();
    type Err = Error;

    fn finish(self) -> Result<()> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<()> {
        self.depth = 1;
        self.ranges = 0;
        match ast {
            Ast::Flags(set) => self.flags(&set.flags),
            Ast::Group(group) if group.capture_index() > Some(MAX_GROUPS) => {
                return Err(too_costly("has over 100 capture groups"));
            }
            Ast::Group(group) => {
                if let Some(flags) = group.flags() {
                    self.flags(flags);
                }
            }
            Ast::ClassUnicode(_) => self.add(4 * TABLE_RANGES, ALL_CHARACTERS, 1)?,
            Ast::ClassPerl(_) => self.add(4 * TABLE_RANGES, 0, 0)?,
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<()> {
        let (ranges, characters) = match item {
            ClassSetItem::Range(range) => (1, u64::from(range.end.c) - u64::from(range.start.c)),
            ClassSetItem::Perl(class) if !class.negated => (TABLE_RANGES, WORD_CHARACTERS),
            ClassSetItem::Perl(_) | ClassSetItem::Unicode(_) => (TABLE_RANGES, ALL_CHARACTERS),
            ClassSetItem::Ascii(class) if class.negated => (1, ALL_CHARACTERS),
            ClassSetItem::Bracketed(class) if class.negated => (1, ALL_CHARACTERS),
            _ => (1, 1),
        };
        self.add(ranges, characters, self.depth)?;
        if let ClassSetItem::Bracketed(_) = item {
            self.depth += 1;
        }
        Ok(())
    }

    fn visit_class_set_item_post(&mut self, item: &ClassSetItem) -> Result<()> {
        if let ClassSetItem::Bracketed(_) = item {
            self.depth -= 1;
        }
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ClassSetBinaryOp) -> Result<()> {
        self.depth += 1;
        Ok(())
    }

    fn visit_class_set_binary_op_post(&mut self, _: &ClassSetBinaryOp) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }
}
