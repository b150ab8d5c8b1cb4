//! Printing the JSON view.

use schemer_core::__internal::json::JsonWriter;
use schemer_core::__internal::{Budget, Walk};
use schemer_core::{Limits, Result};

use super::model::{CLASS, distinct_entries};
use super::{Change, Data, Document, Link, LinkBag, LinkTree, text};

/// The keys that mark the two values that have no natural view.
pub(super) const TREE: &str = "@tree";
pub(super) const CUSTOM: &str = "@custom";

pub(super) fn print(document: &Document, input_len: usize, pretty: bool, limits: &Limits) -> Result<String> {
    let mut printer = Printer { out: JsonWriter::new(pretty), budget: Budget::new(limits, input_len) };
    printer.document(document, Walk::new(limits))?;
    Ok(printer.out.into_string())
}

struct Printer<'a> {
    out: JsonWriter,
    budget: Budget<'a>,
}

impl Printer<'_> {
    fn document(&mut self, document: &Document, walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        self.out.open('{');
        if !document.class.is_empty() {
            self.out.key(CLASS).string(&document.class);
        }
        for field in document.distinct_fields()? {
            self.out.key(&field.name);
            self.data(&field.value, walk).map_err(|error| error.in_field(&field.name))?;
        }
        self.out.close('}');
        Ok(())
    }

    fn data(&mut self, data: &Data, walk: Walk<'_>) -> Result<()> {
        match data {
            Data::Embedded(document) => self.document(document, walk),
            Data::EmbeddedList(items) | Data::EmbeddedSet(items) => self.items(items, walk),
            Data::EmbeddedMap(entries) => self.map(entries, walk),
            _ => self.leaf(data),
        }
    }

    fn items(&mut self, items: &[Data], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        self.out.open('[');
        for (index, item) in items.iter().enumerate() {
            self.out.item();
            self.data(item, walk).map_err(|error| error.in_item(index))?;
        }
        self.out.close(']');
        Ok(())
    }

    fn map(&mut self, entries: &[(String, Data)], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        self.out.open('{');
        for (index, (key, value)) in distinct_entries(entries) {
            self.out.key(key);
            self.data(value, walk).map_err(|error| error.in_item(index))?;
        }
        self.out.close('}');
        Ok(())
    }

    fn leaf(&mut self, data: &Data) -> Result<()> {
        match data {
            &Data::Float(value) => self.out.float(value),
            &Data::Double(value) => self.out.float(value),
            Data::String(text) => self.out.string(text),
            Data::LinkList(links) | Data::LinkSet(links) => self.links(links.iter().copied()),
            Data::LinkBag { links, .. } => match links {
                LinkBag::Embedded(links) => self.links(links.iter().copied().map(Some)),
                LinkBag::Tree(tree) => self.tree(tree),
            },
            Data::LinkMap(entries) => {
                self.out.open('{');
                for (_, (key, link)) in distinct_entries(entries) {
                    self.out.key(key);
                    self.link(*link);
                }
                self.out.close('}');
            }
            Data::Custom(custom) => {
                self.out.open('{');
                self.out.key(CUSTOM).string(&custom.class);
                self.out.key("data").string(&text::base64(&custom.data));
                self.out.close('}');
            }
            _ => match (data, text::print(data, &self.budget)?) {
                (_, None) => self.out.raw("null"),
                (Data::Boolean(_) | Data::Byte(_) | Data::Short(_) | Data::Integer(_) | Data::Long(_), Some(text)) => {
                    self.out.raw(&text)
                }
                (_, Some(text)) => self.out.string(&text),
            },
        }
        Ok(())
    }

    fn link(&mut self, link: Option<Link>) {
        match link {
            Some(link) => self.out.string(&link.to_string()),
            None => self.out.raw("null"),
        }
    }

    fn links(&mut self, links: impl Iterator<Item = Option<Link>>) {
        self.out.open('[');
        for link in links {
            self.out.item();
            self.link(link);
        }
        self.out.close(']');
    }

    fn tree(&mut self, tree: &LinkTree) {
        let out = &mut self.out;
        out.open('{');
        out.key(TREE).open('{');
        out.key("fileId").int(&tree.file_id.into());
        out.key("pageIndex").int(&tree.page_index.into());
        out.key("pageOffset").int(&tree.page_offset.into());
        out.key("changes").open('[');
        for &(link, change) in &tree.changes {
            out.item();
            out.open('{');
            out.key("link").string(&link.to_string());
            match change {
                Change::Delta(amount) => out.key("delta").int(&amount.into()),
                Change::Absolute(amount) => out.key("absolute").int(&amount.into()),
            }
            out.close('}');
        }
        out.close(']');
        out.close('}');
        out.close('}');
    }
}
