//! Links to other records, and bags of them.

use std::fmt;
use std::str::FromStr;

use schemer_core::{Error, ErrorKind, Result, Schemer};

/// The id of a record. As a field of a derived type it is a LINK, and a collection of them is a
/// LINKLIST or a LINKMAP.
///
/// ```
/// use schemer_formats::orient::Link;
///
/// assert_eq!("#12:345".parse::<Link>()?, Link::new(12, 345));
/// assert_eq!(Link::new(12, 345).to_string(), "#12:345");
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Schemer)]
#[schemer(uuid = "6b1f48c9-02de-4a73-9c65-d8e3a7b41f20")]
#[non_exhaustive]
pub struct Link {
    /// The cluster that holds the record.
    pub cluster: i64,
    /// Its position in that cluster.
    pub position: i64,
}

impl Link {
    /// What stands for a null in a list, set or map of links.
    pub(super) const NULL: Self = Self::new(-2, -1);

    /// The link `#cluster:position`.
    pub const fn new(cluster: i64, position: i64) -> Self {
        Self { cluster, position }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}:{}", self.cluster, self.position)
    }
}

impl FromStr for Link {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (cluster, position) = text.strip_prefix('#')?.split_once(':')?;
            Some(Self::new(cluster.parse().ok()?, position.parse().ok()?))
        };
        parse().ok_or_else(|| Error::new(ErrorKind::Malformed, "expected a link, such as #12:345"))
    }
}

/// The links of a LINKBAG, in which one may occur several times.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkBag {
    /// The links are in the record.
    Embedded(Vec<Link>),
    /// The links are elsewhere in the database, and cannot be recovered from the record.
    Tree(Box<LinkTree>),
}

/// Where the B-tree of a large LINKBAG starts.
#[derive(Clone, Debug, PartialEq, Eq, Schemer)]
#[schemer(uuid = "e94c27a5-3b08-4d6f-a1d2-70c5f8b36e49")]
#[non_exhaustive]
pub struct LinkTree {
    /// The file of the tree's root; -1, as the next two are, if there is no tree yet.
    pub file_id: i64,
    /// The page in that file.
    pub page_index: i64,
    /// The offset in that page.
    pub page_offset: i32,
    /// A count of the links that cannot be relied on, or -1.
    pub cached_size: i32,
    /// What has not reached the tree yet. A stored record has none.
    pub changes: Vec<(Link, Change)>,
}

impl LinkTree {
    /// A tree of unknown size, with no changes.
    pub fn new(file_id: i64, page_index: i64, page_offset: i32) -> Self {
        Self { file_id, page_index, page_offset, cached_size: -1, changes: Vec::new() }
    }
}

/// A change to the number of times that a link occurs in a bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Schemer)]
#[non_exhaustive]
pub enum Change {
    /// Adds to the number.
    Delta(i32),
    /// Sets the number.
    Absolute(i32),
}

/// The flag of a LINKBAG whose links are in the record.
pub(super) const BAG_IS_EMBEDDED: u8 = 1;
/// The flag of a LINKBAG that has a UUID.
pub(super) const BAG_HAS_UUID: u8 = 2;
