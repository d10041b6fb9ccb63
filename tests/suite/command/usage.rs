use super::{BINDING, CLAIMS, Desk, TRUST};

#[test]
fn wrong_usage_exits_2_and_prints_no_result() {
    let desk = Desk::with_credential(CLAIMS, "");
    for line in [
        String::new(),
        "issue claims.json".to_owned(),
        "issue claims.json --key issuer.jwk --serialization xml".to_owned(),
        format!("verify credential {BINDING}"),
        format!("verify credential {TRUST}"),
        format!("verify credential {TRUST} --aud https://shop.example"),
        format!("verify credential {TRUST} --nonce 8f3a61"),
        format!("verify credential {TRUST} --nonce 8f3a61 --no-key-binding"),
        format!("verify credential {TRUST} {BINDING} --no-key-binding"),
        format!("verify credential {TRUST} --no-key-binding --now yesterday"),
        format!("verify credential {TRUST} --no-key-binding --format mdoc"),
        format!("present credential {TRUST} {BINDING}"),
    ] {
        let run = desk.run(&line);
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""), "{line}");
        assert!(run.stderr.contains("--help"), "{line}");
    }
}

#[test]
fn an_empty_nonce_is_refused() {
    let desk = Desk::with_credential(CLAIMS, "");
    desk.run(&format!("verify credential {TRUST} --aud a --nonce=")).assert_refused("invalid_argument", "nonce");
}

/// Runs the `sdjwt` lines of `text`, each with an optional `> file`, and gives the last one's output.
pub fn run_example(desk: &Desk, text: &str) -> String {
    let mut last = String::new();
    for line in text.replace("\\\n", "").lines().filter_map(|line| line.trim().strip_prefix("sdjwt ")) {
        match line.split_once(" > ") {
            Some((line, file)) => desk.save(file, line),
            None => last = desk.run(line).output(),
        }
    }
    last
}

#[test]
fn the_example_in_the_help_works() {
    let desk = Desk::new();
    let printed = run_example(&desk, &desk.run("--help").output());
    assert!(printed.contains("Bonn") && !printed.contains("Am Hof"), "{printed}");
}

#[test]
fn the_example_in_the_guide_works() {
    let (desk, guide) = (Desk::new(), include_str!("../../../docs/command.md"));
    let example = guide.split("```").nth(1).unwrap();
    desk.write("claims.json", example.split('\'').nth(1).unwrap());
    let printed = run_example(&desk, example);
    assert!(printed.contains("Köln") && !printed.contains("Erika"), "{printed}");
}

#[test]
fn a_reader_that_stops_early_is_no_error() {
    let desk = Desk::with_credential(CLAIMS, "");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run: super::Run = desk.command("inspect credential").stdout(writer).output().unwrap().into();
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_written_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let run: super::Run = Desk::new().command("keygen").stdout(full).output().unwrap().into();
    run.assert_refused("storage", "standard output");
}
