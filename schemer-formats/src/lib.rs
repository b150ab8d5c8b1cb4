//! Other people's formats, a module and a feature each.

mod leb128;
