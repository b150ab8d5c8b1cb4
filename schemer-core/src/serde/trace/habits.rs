//! What only whole values show: defaults, fallbacks, the fields that are skipped, and which name is no alias.

use super::probe::Aim;
use super::{Run, Tracer, resolve};
use crate::Value;
use crate::serde::model::{Op, Skipped};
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
