//! The questions that `wallet present` and `wallet receive` ask, on a real pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
use serde_json::{Value, json};

use super::issuer::{Issuer, TX_CODE};
use super::{HOSTILE, NO_ANSWER, Run, Scene, assert_says, form, query};

const QUESTION: &str = "[y/N] ";
const END_OF_INPUT: &str = "\u{4}";

/// Types `keys` once the question is there, by when nothing may have been sent. The run's `stderr` is the screen.
fn converse(scene: &Scene, changes: Value, keys: &str) -> Run {
    let sent_before = scene.posted().len();
    converse_with(scene, changes, || {
        assert_eq!(scene.posted().len(), sent_before);
        keys
    })
}

fn converse_with<'a>(scene: &Scene, changes: Value, keys: impl FnMut() -> &'a str) -> Run {
    on_terminal(scene, &format!("present {} --json", scene.link(changes)), QUESTION, keys)
}

fn on_terminal<'a>(scene: &Scene, line: &str, question: &str, mut keys: impl FnMut() -> &'a str) -> Run {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let mut keyboard = File::from(openpt(flags).unwrap());
    unlockpt(&keyboard).unwrap();
    let terminal = || ioctl_tiocgptpeer(&keyboard, flags).unwrap();
    let child = scene.desk.command(&scene.line(line)).stdin(terminal()).stderr(terminal()).spawn().unwrap();
    let (mut screen, mut byte) = (Vec::new(), [0]);
    // Reading fails once the command has ended.
    while keyboard.read_exact(&mut byte).is_ok() {
        screen.push(byte[0]);
        if screen.ends_with(question.as_bytes()) {
            keyboard.write_all(keys().as_bytes()).unwrap();
        }
    }
    Run { stderr: String::from_utf8(screen).unwrap(), ..child.wait_with_output().unwrap().into() }
}

#[test]
fn yes_sends_the_response() {
    let scene = Scene::new();
    for keys in ["y\n", " YES \n"] {
        let run = converse(&scene, json!({}), keys);
        assert_says(run.stderr.split(QUESTION).next().unwrap(), &["\"CN=Shop\"", "\"Erika\""]);
        assert_eq!(run.json()["state"], "sent");
        assert_eq!(scene.last_claims(&scene.client_id())["name"], "Erika");
    }
}

#[test]
fn any_other_answer_declines() {
    let scene = Scene::new();
    for keys in ["n\n", "\n", "yesterday\n"] {
        assert_eq!(converse(&scene, json!({}), keys).json(), json!({"state": "declined"}));
    }
    assert_eq!((scene.posted(), scene.copies_left()), (vec![form("error=access_denied&state=s-1"); 3], json!(2)));
}

#[test]
fn the_end_of_input_sends_nothing() {
    let scene = Scene::new();
    converse(&scene, json!({}), END_OF_INPUT).assert_failed("invalid_argument", &["nothing was sent"]);
    scene.assert_untouched();
}

#[test]
fn with_no_match_the_verifier_hears_nothing_until_the_user_says_so() {
    let scene = Scene::new();
    let unmet = json!({"dcql_query": query(json!([{"path": ["email"]}]))});
    converse(&scene, unmet.clone(), "n\n").assert_failed("no_match", &["lacks email", QUESTION]);
    scene.assert_untouched();
    converse(&scene, unmet, "y\n").assert_failed("no_match", &[]);
    assert_eq!(scene.posted(), [form("error=access_denied&state=s-1")]);
}

#[test]
fn a_fault_is_reported_to_the_verifier_only_on_a_yes() {
    let scene = Scene::new();
    let faulty = json!({"dcql_query": {"credentials": []}});
    converse(&scene, faulty.clone(), "\n").assert_failed("invalid_request", &[QUESTION]);
    scene.assert_untouched();
    converse(&scene, faulty, "y\n").assert_failed("invalid_request", &[]);
    assert_eq!(scene.posted()[0]["error"], "invalid_request");
}

#[test]
fn a_response_that_got_no_answer_can_go_again_and_costs_one_copy() {
    let scene = Scene::new();
    let run = converse_with(&scene, json!({}), || {
        scene.will_answer(if scene.posted().len() < 2 { NO_ANSWER } else { 200 }, "{}");
        "y\n"
    });
    assert_eq!(run.stderr.matches("again?").count(), 2);
    assert_eq!((&run.json()["state"], scene.copies_left()), (&json!("sent"), json!(1)));
    assert_eq!(scene.posted(), vec![scene.posted().remove(0); 3]);

    scene.will_answer(NO_ANSWER, "");
    scene.present(json!({}), "--yes").assert_failed("transport", &["step: response"]);
    assert_eq!(
        (scene.posted().len(), &scene.wallet("history --json").json()[0]["outcome"]),
        (4, &json!("unconfirmed"))
    );
}

fn type_codes(issuer: &Issuer, lines: &[&str]) -> Run {
    let link = issuer.pre_authorized(&["pid"], json!({"length": 4, "description": HOSTILE}));
    let mut lines = lines.iter();
    on_terminal(&issuer.scene, &issuer.line(&format!("receive {link} --json")), "Transaction code: ", || {
        lines.next().unwrap()
    })
}

#[test]
fn a_wrong_transaction_code_can_be_typed_again() {
    let issuer = Issuer::new();
    let run = type_codes(&issuer, &["1111\n", &format!(" {TX_CODE}\n")]);
    let (before, after) = run.stderr.split_once("Transaction code: ").unwrap();
    assert_says(before, &["fetched the metadata", "\"Identity card\"", "of 4 digits"]);
    assert_says(after, &["refused the code", "got the issuer's answer"]);
    assert!(!run.stderr.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{}", run.stderr);
    assert_eq!((&run.json()["state"], issuer.posted("/token").len()), (&json!("stored"), 2));
}

#[test]
fn giving_up_on_the_transaction_code_leaves_nothing() {
    let issuer = Issuer::new();
    type_codes(&issuer, &[END_OF_INPUT]).assert_failed("invalid_argument", &["transaction code"]);
    type_codes(&issuer, &["1111\n", "\n"]).assert_failed("refused_by_peer", &["invalid_grant"]);
    assert_eq!((issuer.posted("/token").len(), issuer.scene.key_count()), (1, 0));
}
