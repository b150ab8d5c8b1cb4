//! Loads the public JSON files.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json_lenient as json;

pub const CANADA: &str = "canada.json";
pub const CITM: &str = "citm_catalog.json";
pub const EARTHQUAKES: &str = "earthquakes.json";
pub const FLIGHTS: &str = "flights-20k.json";

pub fn directory() -> Option<PathBuf> {
    std::env::var_os("SCHEMER_DATA").filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// Says on standard error that the files are left out, if `SCHEMER_DATA` is unset.
///
/// # Errors
///
/// If it is set and a file is not there.
pub fn check_files() -> Result<(), String> {
    let names = [CANADA, CITM, EARTHQUAKES, FLIGHTS];
    let Some(directory) = directory() else {
        eprintln!("note: SCHEMER_DATA is unset, so these are left out: {}", names.join(", "));
        return Ok(());
    };
    match names.iter().find(|name| !directory.join(name).is_file()) {
        Some(name) => Err(format!("SCHEMER_DATA is {}, which has no {name}", directory.display())),
        None => Ok(()),
    }
}

pub fn load<T: DeserializeOwned>(name: &str) -> T {
    let path = directory().expect("SCHEMER_DATA is unset").join(name);
    let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    json::from_slice(&bytes).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Converts records to their next version by way of JSON, so that the expected result owes nothing to a
/// contender. `dropped` is a field of the object at the JSON pointer `parent`.
pub fn migrate<T: Serialize, U: DeserializeOwned>(records: &[T], parent: &str, dropped: &str) -> Vec<U> {
    let migrate = |record| {
        let mut value = json::to_value(record).expect("a record is valid JSON");
        let object = value.pointer_mut(parent).and_then(json::Value::as_object_mut);
        object.and_then(|object| object.remove(dropped)).expect("the dropped field exists");
        json::from_value(value).expect("the next version has every other field")
    };
    records.iter().map(migrate).collect()
}
