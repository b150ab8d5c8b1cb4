//! An object that has a key twice.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use super::{JsonParser, TextSource};
use crate::json::first_repeat;
use crate::json::tree::Json;
use crate::{Error, ErrorKind, Result};

/// Which value a key has, if an object gives it several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RepeatedKeys {
    #[default]
    Refuse,
    First,
    Last,
}

impl<S: TextSource> JsonParser<S> {
    /// Ends the innermost object.
    pub(super) fn settle_keys(&mut self, members: &mut Vec<(String, Json)>) -> Result<()> {
        let first = self.key_starts.len() - members.len();
        if let Some(repeat) = first_repeat(members) {
            if self.repeated_keys == RepeatedKeys::Refuse {
                let error = Error::from(ErrorKind::DuplicateKey).in_field(&members[repeat].0);
                return Err(self.mark(error, self.key_starts[first + repeat]));
            }
            self.drop_repeats(members, first);
        }
        self.key_starts.truncate(first);
        Ok(())
    }

    /// `first` is the index of the object's first key among those that are open.
    #[cold]
    fn drop_repeats(&mut self, members: &mut Vec<(String, Json)>, first: usize) {
        let mut winners = BTreeMap::new();
        for (index, (key, _)) in members.iter().enumerate() {
            let winner = winners.entry(key).or_insert(index);
            if self.repeated_keys == RepeatedKeys::Last {
                *winner = index;
            }
        }
        let is_kept: Vec<bool> = members.iter().enumerate().map(|(index, (key, _))| winners[key] == index).collect();

        // The starts must stay in step with the values of the tree.
        let keys = &self.key_starts[first..];
        let inside = self.starts.split_off(self.starts.partition_point(|&start| start < keys[0]));
        let member_at = |start: usize| keys.partition_point(|&key| key <= start) - 1;
        self.starts.extend(inside.into_iter().filter(|&start| is_kept[member_at(start)]));

        let mut is_kept = is_kept.into_iter();
        members.retain(|_| is_kept.next() == Some(true));
    }
}
