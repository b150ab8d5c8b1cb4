use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use schemer_core::file::Writer;

use crate::sandbox::{Sandbox, assert_contains, many_lines};

#[test]
fn the_target_changes_only_on_success() {
    let sandbox = Sandbox::with_file("[1]");
    let before = sandbox.read("f");
    sandbox.pipe("encode --schema f -o f", "[1,").fails(1, "invalid JSON");
    sandbox.pipe("encode -o new", "[1,").fails(1, "invalid JSON");
    assert_eq!(sandbox.read("f"), before);
    assert_eq!(sandbox.names(), ["f"]);
}

#[test]
fn a_killed_command_leaves_the_target_alone() {
    let sandbox = Sandbox::with_file(r#"{"n":0,"text":""}"#);
    let before = sandbox.read("f");
    let mut child = sandbox.command("encode --schema f -o f").spawn().unwrap();
    // More than a pipe holds, so the command is at work by the time that this returns.
    child.stdin.as_mut().unwrap().write_all(many_lines().as_bytes()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(sandbox.read("f"), before);
}

#[test]
fn a_target_that_a_writer_creates_meanwhile_is_left_alone() {
    let sandbox = Sandbox::with_file(r#"{"n":0,"text":""}"#);
    let mut child = sandbox.command("encode --schema f -o new").spawn().unwrap();
    // More than a pipe holds, so the command has looked at the target by the time that this returns.
    child.stdin.as_mut().unwrap().write_all(many_lines().as_bytes()).unwrap();
    let mut writer = Writer::create(sandbox.path("new")).unwrap();
    writer.write(&7u8).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_contains(&String::from_utf8_lossy(&output.stderr), "another writer holds the file");
    writer.finish().unwrap();
    assert_eq!(sandbox.run("decode new").ok(), "[7]");
}

#[test]
fn links_are_followed_and_permissions_kept() {
    let sandbox = Sandbox::with_file("[1]");
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    sandbox.write("real", "old");
    assert_eq!(mode("f"), mode("real"));
    fs::set_permissions(sandbox.path("real"), Permissions::from_mode(0o640)).unwrap();
    for (link, target) in [("link", "real"), ("dangling", "absent")] {
        symlink(target, sandbox.path(link)).unwrap();
        sandbox.run(&format!("decode f -o {link}")).ok();
        assert!(sandbox.path(link).is_symlink());
        assert_eq!(sandbox.read(target), b"[1]\n");
    }
    assert_eq!(mode("real"), 0o640);
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = Sandbox::with_file("[1]");
    let before = sandbox.read("f");
    symlink("f", sandbox.path("link")).unwrap();
    for args in ["decode f -o f", "decode f -o link", "recover f -o f", "encode f --append -o f"] {
        sandbox.run(args).fails(2, "the output is also the input");
    }
    assert_eq!(sandbox.read("f"), before);
}

#[test]
fn descriptors_and_fifos_are_written_in_place() {
    let sandbox = Sandbox::with_file("[1]");
    assert_eq!(sandbox.run("decode f -o /dev/stdout").ok(), "[1]");
    sandbox.write("log", "first\n");
    let log = File::options().append(true).open(sandbox.path("log")).unwrap();
    assert!(sandbox.command("decode f -o /dev/stdout").stdout(log).status().unwrap().success());
    assert_eq!(sandbox.read("log"), b"first\n[1]\n");

    assert!(Command::new("mkfifo").arg(sandbox.path("fifo")).status().unwrap().success());
    let mut child = sandbox.command("decode f -o fifo").spawn().unwrap();
    assert_eq!(sandbox.read("fifo"), b"[1]\n");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_a_verdict() {
    let sandbox = Sandbox::with_file("[1]");
    sandbox.write("json", "[1]");
    for (args, status) in
        [("decode f", 0), ("encode json", 0), ("inspect f --hex", 0), ("completions bash", 0), ("verify json", 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(args).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(status), &b""[..]), "{args}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_about_the_output() {
    Sandbox::with_file("[1]").run("decode f -o /dev/full").fails(1, "error: /dev/full: No space");
}
