//! Picking fields by path.

use schemer_core::__internal::Walk;
use schemer_core::{Error, ErrorKind, Result};

use super::model::CLASS;
use super::read::RecordReader;
use super::{Data, Document, Field, Type, View, header};

pub(super) fn select(view: View<'_>, paths: &[&str]) -> Result<Document> {
    let selector = Selector { reader: &view.reader(), walk: Walk::new(view.options.limits()), in_list: false };
    selector.document(view, paths)
}

/// A field that paths lead into.
struct Pick<'a, 'p> {
    name: &'p str,
    view: View<'a>,
    /// The rest of each path; none if one of them wants the whole field.
    rest: Option<Vec<&'p str>>,
}

#[derive(Clone, Copy)]
struct Selector<'s, 'a> {
    reader: &'s RecordReader<'a>,
    walk: Walk<'s>,
    in_list: bool,
}

impl<'a> Selector<'_, 'a> {
    fn deeper(self) -> Result<Self> {
        let walk = self.walk.deeper()?;
        Ok(Self { walk, ..self })
    }

    fn picks<'p>(self, view: View<'a>, paths: &[&'p str]) -> Result<Vec<Pick<'a, 'p>>> {
        let mut picks: Vec<Pick<'_, '_>> = Vec::new();
        for &path in paths {
            if path == CLASS && view.ty == Type::Embedded {
                continue;
            }
            let Some(pick) = first_step(view, path)? else {
                if self.in_list {
                    continue;
                }
                let error = Error::new(ErrorKind::MissingField, "the record has no such field");
                return Err(error.in_field(path));
            };
            match picks.iter_mut().find(|known| known.name == pick.name) {
                Some(known) => {
                    let both = known.rest.take().zip(pick.rest);
                    known.rest = both.map(|(first, second)| [first, second].concat());
                }
                None => picks.push(pick),
            }
        }
        Ok(picks)
    }

    fn members(self, view: View<'a>, paths: &[&str]) -> Result<Vec<(String, Data)>> {
        let inside = self.deeper()?;
        let mut members = Vec::new();
        for pick in self.picks(view, paths)? {
            let data = match &pick.rest {
                Some(rest) => inside.selected(pick.view, rest),
                None => inside.whole(pick.view),
            };
            let data = data.map_err(|error| error.in_field(pick.name))?;
            members.push((pick.name.to_owned(), data));
        }
        Ok(members)
    }

    fn document(self, view: View<'a>, paths: &[&str]) -> Result<Document> {
        let class = paths.contains(&CLASS).then(|| view.class()).transpose()?;
        let members = self.members(view, paths)?.into_iter();
        let fields = members.map(|(name, value)| Field::new(name, value));
        Ok(Document::new(class.unwrap_or_default(), fields.collect()))
    }

    fn whole(self, view: View<'a>) -> Result<Data> {
        self.reader.data(view.ty, &mut view.cursor()?, self.walk)
    }

    fn selected(self, view: View<'a>, paths: &[&str]) -> Result<Data> {
        match view.ty {
            Type::Embedded => self.document(view, paths).map(Data::Embedded),
            Type::EmbeddedMap | Type::LinkMap => self.map(view, paths),
            Type::EmbeddedList | Type::EmbeddedSet => self.items(view, paths),
            Type::Any | Type::Transient => Ok(Data::Null),
            _ if self.in_list => self.whole(view),
            _ => Err(view.mismatch("a document, a map or a list")),
        }
    }

    fn map(self, view: View<'a>, paths: &[&str]) -> Result<Data> {
        Ok(Data::map(view.ty, self.members(view, paths)?))
    }

    fn items(self, view: View<'a>, paths: &[&str]) -> Result<Data> {
        let mut inside = self.deeper()?;
        let mut input = view.cursor()?;
        let mut items = Vec::new();
        inside.in_list = true;
        for index in 0..self.reader.item_count(&mut input)? {
            let place = |error: Error| error.in_item(index);
            let item = view.at(header::type_id(&mut input).map_err(place)?, &input);
            // Items have no pointers, so only decoding one finds the next.
            self.reader.data(item.ty, &mut input, inside.walk).map_err(place)?;
            items.push(inside.selected(item, paths).map_err(place)?);
        }
        Data::array(view.ty, items)
    }
}

/// The field that a path starts with. A name may hold dots; the longest one that exists is taken.
fn first_step<'a, 'p>(view: View<'a>, path: &'p str) -> Result<Option<Pick<'a, 'p>>> {
    let dots = path.rmatch_indices('.').map(|(at, _)| at);
    for end in std::iter::once(path.len()).chain(dots) {
        let name = &path[..end];
        if let Some(view) = view.get(name)? {
            let rest = path.get(end + 1..).map(|rest| vec![rest]);
            return Ok(Some(Pick { name, view, rest }));
        }
    }
    Ok(None)
}
