use crate::sandbox::{Sandbox, assert_contains};

#[test]
fn a_flag_that_does_not_apply_is_bad_usage() {
    let sandbox = Sandbox::with_file("[1]");
    for (args, message) in [
        ("encode --format raw -c zstd", "-c does not apply to the raw format"),
        ("encode --format go --layout rows", "--layout does not apply"),
        ("encode --format display --schema f", "--schema does not apply"),
        ("encode --format coda --append -o f", "--append does not apply"),
        ("encode --properties f", "--properties does not apply"),
        ("encode --effort compact", "--effort needs --layout columns"),
        ("encode --level 3", "--level needs"),
        ("encode -c brotli --level 12", "from 0 to 11"),
        ("encode --append", "--output"),
        ("encode --append -o -", "needs a regular file"),
        ("encode --schema -", "only one argument can be standard input"),
        ("decode f --schema f", "--reader reads it in another"),
        ("decode --schema f", "--schema needs --format raw"),
        ("decode --format raw", "give the writer's with --schema"),
        ("decode f --weak", "--reader"),
        ("decode f -p --lines", "cannot be used with"),
        ("decode f --fields a,", "name is empty"),
        ("decode --format coda --fields a", "--fields does not apply"),
        ("decode --format orient --reader f", "--reader does not apply"),
        ("schema f --fingerprint --binary", "cannot be used with"),
        ("schema f --part 2", "last part is 1"),
        ("verify f --max-block 1X", "K, M or G"),
    ] {
        assert_eq!(sandbox.pipe(args, "1").fails(2, message).stdout(), "");
    }
}

#[test]
fn the_wrong_kind_of_input_points_to_the_right_command() {
    let sandbox = Sandbox::with_file("[1]");
    sandbox.pipe("decode", "[1]").fails(1, "`schemer encode`");
    sandbox.run("encode f").fails(1, "`schemer decode`");
    sandbox.run("decode absent").fails(1, "error: absent: ");
}

#[test]
fn a_limit_names_the_flag_that_raises_it() {
    let sandbox = Sandbox::new();
    let deep = format!("{}1{}", r#"{"a":"#.repeat(3000), "}".repeat(3000));
    sandbox.pipe("encode", &deep).fails(1, "raise it with --max-depth");
    sandbox.pipe("encode --max-depth 7000 -o deep", &deep).ok();
    for command in ["decode", "verify", "inspect --hex"] {
        sandbox.run(&format!("{command} deep")).fails(1, "raise it with --max-depth");
    }
    assert!(sandbox.run("decode deep --max-depth 7000").ok() == deep);

    sandbox.pipe("encode -o long", format!("\"{}\"", "x".repeat(5000))).ok();
    for flag in ["--max-block", "--max-memory"] {
        sandbox.run(&format!("decode long {flag} 4K")).fails(1, &format!("raise it with {flag}"));
        sandbox.run(&format!("decode long {flag} 1M")).ok();
    }

    sandbox.write("units", r#"{"type":"array","element":{"type":"object","fields":[]}}"#);
    let decode = |count| sandbox.pipe(&format!("decode --format raw --schema units --max-empty-items {count}"), [3]);
    decode(2).fails(1, "raise it with --max-empty-items");
    assert_eq!(decode(3).ok(), "[{},{},{}]");
}

#[test]
fn every_command_has_examples_and_completions() {
    let sandbox = Sandbox::new();
    let scripts =
        ["bash", "zsh", "fish", "powershell", "elvish"].map(|shell| sandbox.run(&format!("completions {shell}")).ok());
    for command in ["encode", "decode", "infer", "schema", "check", "inspect", "verify", "recover"] {
        assert_contains(&sandbox.run(&format!("{command} --help")).ok(), &format!("Examples:\n  schemer {command} "));
        scripts.iter().for_each(|script| assert_contains(script, command));
    }
}
