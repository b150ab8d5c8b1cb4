//! Writers that are killed, or run out of disk.

use std::cell::Cell;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use super::*;

const PATH_VARIABLE: &str = "SCHEMER_TEST_WRITER_PATH";
const CHILD_ARGUMENTS: [&str; 4] = ["crash::writer_process", "--exact", "--ignored", "--nocapture"];

/// Appends events and prints each count that is synced, until it fails or is killed.
#[test]
#[ignore = "the other tests run it as a child process"]
fn writer_process() {
    let Some(path) = env::var_os(PATH_VARIABLE) else {
        return;
    };
    let options = WriteOptions::new().with_block_size(700);
    let mut writer = Writer::append_with(&path, &options).unwrap();
    writer.flush().unwrap();
    let first = Reader::<Event>::open(&path).unwrap().record_count().unwrap() as u32;
    for start in (first..).step_by(500).take(2000) {
        match writer.write_all(&events(start..start + 500)).and_then(|()| writer.sync()) {
            Ok(()) => println!("\nsynced {}", start + 500),
            Err(error) => return println!("\nfailed {:?}", error.kind()),
        }
    }
}

fn synced(line: &str) -> Option<usize> {
    line.strip_prefix("synced ")?.parse().ok()
}

/// Checks that a file holds at least the synced events and nothing else, and counts them.
fn check_survivors(path: &Path, synced: usize) -> u32 {
    let (records, error) = read_some::<Event>(&fs::read(path).unwrap());
    assert!(records.len() >= synced && synced > 0);
    assert_eq!(records, events(0..records.len() as u32));
    assert!(error.is_none_or(|error| error.kind() == ErrorKind::TornTail));
    records.len() as u32
}

#[test]
fn a_killed_writer_loses_no_synced_record_and_the_next_carries_on() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for round in 0..6 {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(CHILD_ARGUMENTS)
            .env(PATH_VARIABLE, &path)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut counts = lines.filter_map(|line| synced(&line.unwrap()));
        let first = counts.nth(round);
        let second_writer = Writer::<Event>::append(&path).map(drop);
        std::thread::sleep(std::time::Duration::from_micros(300 * round as u64));
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(kind_of(second_writer), ErrorKind::Locked);
        check_survivors(&path, counts.last().or(first).unwrap());
    }
}

#[cfg(unix)]
#[test]
fn a_writer_whose_file_cannot_grow_reports_it() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let output = Command::new("sh")
        .args(["-c", r#"trap '' XFSZ; ulimit -f 101; exec "$0" "$@""#])
        .arg(env::current_exe().unwrap())
        .args(CHILD_ARGUMENTS)
        .env(PATH_VARIABLE, &path)
        .output()
        .unwrap();
    let output = String::from_utf8(output.stdout).unwrap();
    assert!(output.contains("failed Io"), "{output}");
    let count = check_survivors(&path, output.lines().filter_map(synced).next_back().unwrap());

    let mut writer = Writer::append(&path).unwrap();
    writer.write_all(&events(count..count + 3)).unwrap();
    writer.finish().unwrap();
    assert_eq!(read::<Event>(&fs::read(path).unwrap()), events(0..count + 3));
}

#[test]
fn a_disk_that_fills_at_any_byte_is_reported_and_nothing_follows_the_tear() {
    let run = |room: usize| {
        let (mut bytes, room, mut flushed) = (Vec::new(), Cell::new(room), 0);
        let disk = SmallDisk { bytes: &mut bytes, room: &room };
        let mut writer = Writer::with_options(disk, &small_blocks()).unwrap();
        for batch in events(0..18).chunks(6) {
            match writer.write_all(batch).and_then(|()| writer.flush()) {
                Ok(()) => flushed += batch.len(),
                // Room that comes back must not put a frame after half of one.
                Err(_) => room.set(usize::MAX),
            }
        }
        let finished = writer.finish().map(drop);
        (bytes, flushed, finished)
    };
    let (whole, ..) = run(usize::MAX);
    for room in 0..whole.len() {
        let (bytes, flushed, finished) = run(room);
        assert_eq!(kind_of(finished), ErrorKind::Io);
        assert_eq!(bytes, whole[..room]);
        assert!(read_some::<Event>(&bytes).0.starts_with(&events(0..flushed as u32)));
    }
}
