//! Pipes that stay open, and signals.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{INT, Sandbox, assert_contains, many_lines, object_schema};

fn start(sandbox: &Sandbox, flags: &str) -> Child {
    sandbox.write("s", object_schema(&[("n", INT)]));
    sandbox.command(&format!("encode --append -o f {flags}")).spawn().unwrap()
}

fn send(child: &mut Child, text: &str) {
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
}

/// The deadline only keeps a failure from hanging.
#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "it never happened");
        sleep(Duration::from_millis(5));
    }
}

/// Sends the signal while the pipe stays open, and gives what the command said as it died of it.
#[track_caller]
fn stop(mut child: Child, signal: Signal) -> String {
    let _pipe = child.stdin.take();
    kill_process(Pid::from_child(&child), signal).unwrap();
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.signal(), Some(signal.as_raw()), "{stderr}");
    stderr
}

#[test]
fn records_reach_the_file_while_the_pipe_is_open() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, "--schema s");
    let mut sent = String::new();
    for record in ["{\"n\":1}\n", "{\"n\":2}\n"] {
        send(&mut child, record);
        sent += record;
        wait_until(|| sandbox.run("decode f").stdout() == sent);
    }
    assert!(child.wait_with_output().unwrap().status.success());
    sandbox.run("verify f").ok();
}

#[test]
fn a_signal_stores_the_whole_records() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let sandbox = Sandbox::new();
        let mut child = start(&sandbox, "--schema s");
        send(&mut child, "{\"n\":1}\n");
        wait_until(|| sandbox.run("count f").stdout() == "1\n");
        send(&mut child, "{\"n\":2}\n{\"n\":3");
        assert_contains(&stop(child, signal), "after adding 2 records");
        sandbox.run("verify f").ok();
        assert_eq!(sandbox.run("decode f").ok(), "{\"n\":1}\n{\"n\":2}");
    }
}

#[test]
fn a_signal_stores_what_a_pipe_gave_for_inference_too() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, "");
    // This is more than a pipe holds, so the command has begun to read by the time that it is all sent.
    send(&mut child, &(many_lines() + "{\"n\":"));
    stop(child, Signal::TERM);
    assert_eq!(sandbox.run("decode f").stdout(), many_lines());
}

#[test]
fn a_bad_line_does_not_take_back_what_came_live() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, "--schema s");
    send(&mut child, "{\"n\":1}\n");
    wait_until(|| sandbox.run("count f").stdout() == "1\n");
    send(&mut child, "{\"n\":2}\noops\n");
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_contains(&String::from_utf8(output.stderr).unwrap(), "2 records before it had come live");
    assert_eq!(sandbox.run("count f").ok(), "2");
}

#[test]
fn an_interrupted_append_from_a_regular_file_adds_nothing() {
    let sandbox = Sandbox::with_file(r#"{"n":0,"text":""}"#);
    let before = sandbox.read("f");
    sandbox.write("log", many_lines());
    let child = start(&sandbox, &format!("--schema f {}", "log ".repeat(5000)));
    wait_until(|| sandbox.path("f").metadata().unwrap().len() > before.len() as u64);
    assert_contains(&stop(child, Signal::INT), "nothing was added");
    assert_eq!(sandbox.read("f"), before);
}
