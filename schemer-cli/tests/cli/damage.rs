use crate::sandbox::{Sandbox, assert_contains, many_lines};

/// A file with a flipped bit in its second block.
fn damaged() -> Sandbox {
    let sandbox = Sandbox::with_file(&many_lines());
    let mut file = sandbox.read("f");
    file[100_000] ^= 1;
    sandbox.write("bad", file);
    sandbox
}

#[test]
fn decode_prints_what_precedes_the_damage() {
    let sandbox = damaged();
    let printed = sandbox.run("decode bad").fails(1, "fails its checksum").stdout();
    assert!(printed.ends_with('\n') && many_lines().starts_with(&printed));
    sandbox.run("decode bad -o out").fails(1, "nothing was written");
    assert_eq!(sandbox.names(), ["bad", "f"]);
}

#[test]
fn a_torn_array_is_still_closed() {
    let sandbox = Sandbox::with_file("[1,2]");
    let file = sandbox.read("f");
    let run = sandbox.pipe("decode", &file[..file.len() - 1]);
    assert_eq!(run.fails(1, "the file ends inside").stdout(), "[1,2]\n");
    sandbox.run("decode").fails(1, "the file is empty");
}

#[test]
fn recover_saves_the_rest_and_counts_the_loss() {
    let sandbox = damaged();
    assert_contains(&sandbox.run("verify f").ok(), "ok: 3,000 records");
    for command in ["verify bad", "inspect bad", "inspect bad --hex"] {
        assert_contains(&sandbox.run(command).exits(1).stdout(), "fails its checksum");
    }
    let report = sandbox.run("recover bad -o saved").ok();
    let saved = sandbox.run("decode saved").ok();
    assert_contains(&report, &format!("; {} records lost", 3000 - saved.lines().count()));
    assert_eq!(saved.lines().last(), many_lines().lines().last());
    assert_eq!(sandbox.pipe("recover - -o -", sandbox.read("bad")).bytes(), sandbox.read("saved"));
}

#[test]
fn recover_takes_a_schema_for_blocks_that_have_none() {
    let sandbox = Sandbox::with_file("[1,2]");
    let mut file = sandbox.read("f");
    file[64] ^= 1;
    file.pop();
    sandbox.write("bad", file);
    sandbox.run("recover bad -o saved").fails(1, "no schema is intact");
    sandbox.run("recover bad -o saved --schema f").ok();
    assert_eq!(sandbox.run("decode saved").ok(), "[1,2]");
}

#[test]
fn a_failed_encode_never_pipes_a_whole_file() {
    let sandbox = Sandbox::with_file(&many_lines());
    sandbox.write("in", many_lines() + "true");
    let mut encode = sandbox.command("encode in --schema f");
    let output = encode.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_contains(&sandbox.pipe("verify -", output.stdout).exits(1).stdout(), "before its writer had finished");
}

#[test]
fn a_file_that_is_not_all_there_yet_is_only_ever_called_unfinished() {
    let sandbox = Sandbox::with_file("[1,2]");
    let whole = sandbox.read("f");
    for len in 1..whole.len() {
        sandbox.write("part", &whole[..len]);
        for command in ["decode part", "verify part", "inspect part", "recover part -o /dev/null"] {
            let output = sandbox.command(command).output().unwrap();
            let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert_contains(&text, "the file ends");
        }
    }
}
