//! `#[derive(Schemer)]`. Use it through `schemer-core`, which re-exports it.
