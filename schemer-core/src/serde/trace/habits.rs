//! What only whole values show: defaults, fallbacks, the fields that are skipped, and which name is no alias.

use alloc::vec::Vec;

use super::probe::Aim;
use super::{Run, Site, Tracer, resolve};
use crate::Value;
use crate::serde::part::{Op, Skipped};
use crate::serde::to_value::without_some;

impl Tracer {
    pub(super) fn learn_habits(&mut self, run: Run, site: usize) {
        let children = self.sites[site].children.clone();
        match self.sites[site].op {
            Op::Struct => {
                self.run(run, site, Aim::UnknownName);
                self.sites[site].denies_unknown = self.verdict == Some(false);
                for (index, &field) in children.iter().enumerate() {
                    self.run(run, site, Aim::Default(index));
                    self.sites[field].has_default = self.verdict;
                    self.sites[field].skipped = self.skipped(run, site, index);
                }
                self.allow_for_other_forms(site);
            }
            Op::Enum if !children.is_empty() => {
                self.run(run, site, Aim::UnknownName);
                let is_fallback = |&case: &usize| self.sites[case].is_unit_case && self.sites[case].tag == self.tag;
                self.sites[site].fallback = self.tag.and(children.iter().position(is_fallback));
            }
            _ => return,
        }
        for child in children {
            if self.sites[child].names.len() > 1 {
                self.learn_name(run, site, child);
            }
        }
    }

    /// Whether the type reads or writes more than its first question told, so that only a variant can hold it.
    pub(super) fn is_irregular(&mut self, run: Run, site: usize) -> bool {
        let Site { op, is_derived, is_built_in, ref children, .. } = self.sites[site];
        let len = children.len();
        // A later use of a named type has no children of its own.
        if is_built_in || self.sites[site].same_as.is_some() {
            return false;
        }
        match op {
            Op::Struct | Op::Enum if len == 0 => !is_derived,
            Op::Struct if !is_derived => self.refuses_regular(run, site) || self.writes_unlisted_field(run, site),
            Op::Seq => self.refuses_regular(run, site),
            // A tuple has no names to tell which of its items were left out.
            Op::Tuple if len > 0 => {
                self.run(run, site, Aim::Default(len - 1));
                self.verdict == Some(true) && {
                    let root = self.run(run, site, Aim::Omit(len - 1));
                    let written = root.as_ref().and_then(|root| self.find(root, site));
                    !matches!(written, Some(Value::Array(items)) if items.len() == len)
                }
            }
            _ => false,
        }
    }

    fn refuses_regular(&mut self, run: Run, site: usize) -> bool {
        self.run(run, site, Aim::Regular);
        self.verdict == Some(false)
    }

    /// A hand-written visitor may read a field that it does not list.
    fn writes_unlisted_field(&mut self, run: Run, site: usize) -> bool {
        let root = self.run(run, site, Aim::Any);
        let Some(Value::Map(entries)) = root.as_ref().and_then(|root| self.find(root, site)).map(Value::untyped) else {
            return false;
        };
        let names = || self.sites[site].children.iter().flat_map(|&field| &self.sites[field].names);
        entries.iter().any(|(key, _)| !names().any(|&name| key.as_str() == Some(name)))
    }

    /// Where the visitor is not the plain derive's, one field may decide which others are there, as the
    /// `tag` beside a `content` does. One made-up value shows only one of those forms.
    fn allow_for_other_forms(&mut self, site: usize) {
        if self.sites[site].is_derived || self.sites[site].is_built_in {
            return;
        }
        let fields = self.sites[site].children.clone();
        let op = |field: usize| resolve(&self.sites, field).map_or(Op::Variant, |site| self.sites[site].op);
        let may_vary = |&field: &usize| {
            let is_selector = |other: usize| matches!(op(other), Op::Enum | Op::Bool);
            let is_sign = |other: usize| is_selector(other) || self.sites[other].skipped == Skipped::Absent;
            op(field) == Op::Variant
                || fields.iter().any(|&other| other != field && op(other) != Op::Variant && is_sign(other))
        };
        for field in fields.iter().copied().filter(may_vary).collect::<Vec<_>>() {
            self.sites[field].skipped = Skipped::Absent;
        }
    }

    /// What to store when `Serialize` leaves a field out.
    fn skipped(&mut self, run: Run, site: usize, index: usize) -> Skipped {
        let field = self.sites[site].children[index];
        let op = resolve(&self.sites, field).map_or(Op::Variant, |site| self.sites[site].op);
        if self.sites[field].has_default == Some(false) {
            return if op == Op::Optional { Skipped::Zero } else { Skipped::Refused };
        }
        let skips_default = self.is_skipped(run, site, Aim::Omit(index), field);
        let skips_only_zero = op.has_zero()
            && self.is_skipped(run, field, Aim::Zero, field) == Some(true)
            && self.is_skipped(run, field, Aim::Full, field) == Some(false);
        match skips_default {
            _ if skips_only_zero => Skipped::Zero,
            Some(false) => Skipped::Refused,
            Some(true) | None => Skipped::Absent,
        }
    }

    /// Whether a value that is built with this aim leaves `field` out. None if none could be built.
    fn is_skipped(&mut self, run: Run, site: usize, aim: Aim, field: usize) -> Option<bool> {
        let root = self.run(run, site, aim)?;
        let holder = self.find(&root, self.sites[field].parent?.0)?;
        let is_written = self.sites[field].names.iter().any(|name| holder.get(name).is_some());
        matches!(holder.untyped(), Value::Map(_)).then_some(!is_written)
    }

    /// Puts first the name that `Serialize` uses.
    fn learn_name(&mut self, run: Run, site: usize, child: usize) {
        let root = self.run(run, child, Aim::Full).or_else(|| self.run(run, child, Aim::Any));
        let Some(holder) = root.as_ref().and_then(|root| self.find(root, site)) else {
            return;
        };
        let is_used = |name: &&str| match holder {
            Value::Enum(case) | Value::Case(case, _) => **case == **name,
            _ => holder.get(name).is_some(),
        };
        if let Some(position) = self.sites[child].names.iter().position(is_used) {
            self.sites[child].names[..=position].rotate_right(1);
        }
    }

    /// The part of a serialized sample that lies at `site`.
    fn find<'v>(&self, root: &'v Value, site: usize) -> Option<&'v Value> {
        let mut value = root;
        let mut here = &self.sites[0];
        for index in self.route(site) {
            let child = &self.sites[here.children[index]];
            value = match (here.op, value.untyped()) {
                (Op::Wrapper, _) => value,
                (Op::Optional, _) => without_some(value),
                (Op::Struct, _) => child.names.iter().find_map(|name| value.get(name))?,
                (Op::Enum, Value::Case(_, data)) => data,
                (Op::Map, Value::Map(entries)) if index == 0 => &entries.first()?.0,
                (Op::Map, Value::Map(entries)) => &entries.first()?.1,
                (_, Value::Array(items)) => items.get(index)?,
                _ => return None,
            };
            here = child;
        }
        Some(value)
    }
}
