//! A real process, killed at each step of an issuance and a refresh.
//!
//! The issuer and the keystore outlive it, in the test's own process. It reaches them with lines of JSON.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::{env, io};

use sdjwt::*;
use serde_json::{Value, from_value, json};

use super::scene::{Scene, options};
use super::script::{BATCH, INTERVAL, ROOT, pre_authorized, sign_in};
use crate::presenting::peer::Reply;
use crate::support::{NOW, json};
use crate::wallet::world::open;

const CALL: &str = "call: ";

fn call(name: &str, argument: Value) -> Value {
    println!("\n{CALL}{}", json!([name, argument]));
    json(&io::stdin().lines().next().unwrap().unwrap())
}

struct Remote;
struct RemoteKey(String, PublicKey);

impl Transport for Remote {
    fn send(&self, request: &HttpRequest) -> Reply {
        let answer = call("send", json!([request.method, request.url, request.headers, *request.body]));
        let (status, headers, body) = from_value(answer).unwrap();
        Ok(HttpResponse::new(status, headers, body))
    }
}

impl KeyProvider for Remote {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        names.iter().map(|name| PublicKey::parse(call("create", json!(name)).as_str().unwrap())).collect()
    }

    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>> {
        Ok(Box::new(RemoteKey(name.to_owned(), PublicKey::parse(call("find", json!(name)).as_str().unwrap())?)))
    }

    fn delete(&self, name: &str) -> Result<()> {
        call("delete", json!(name));
        Ok(())
    }
}

impl Signer for RemoteKey {
    fn public_key(&self) -> &PublicKey {
        &self.1
    }

    fn sign(&self, message: &[u8]) -> std::result::Result<Vec<u8>, SignerError> {
        Ok(from_value(call("sign", json!([self.0, message]))).unwrap())
    }
}

#[test]
#[ignore = "the other test of this file runs it as a child process"]
fn worker() {
    let Ok(job) = env::var("SDJWT_TEST_ISSUANCE") else { return };
    let [folder, anchor, link]: [String; 3] = from_value(json(&job)).unwrap();
    let wallet = |now| {
        let options = options(Trust::new().anchors(&anchor).unwrap(), now);
        Wallet::new(open(folder.as_ref()), Arc::new(Remote), Arc::new(Remote), options)
    };
    let (mut now, mut step) = (NOW, wallet(NOW).read_offer(&link).unwrap().accept(None));
    loop {
        step = match step.unwrap() {
            IssuanceStep::Authorize { url } => wallet(now).resume(call("browse", json!(url)).as_str()),
            IssuanceStep::Deferred { .. } => {
                now = call("wait", Value::Null).as_i64().unwrap();
                wallet(now).resume(None)
            }
            _ => break,
        };
    }
    call("spend", Value::Null);
    assert_eq!(wallet(now).refresh(None).unwrap()[0].copies_added, BATCH);
}

fn serve(scene: &Scene, name: &str, argument: Value) -> Value {
    let (keys, text) = (&scene.keys, argument.as_str().unwrap_or_default());
    match name {
        "send" => {
            let (method, url, headers, body): (String, String, _, Vec<u8>) = from_value(argument).unwrap();
            let mut request =
                if method == "GET" { HttpRequest::get(url, "") } else { HttpRequest::post(url, "", "", &body) };
            request.headers = headers;
            let answer = scene.peer.send(&request).unwrap();
            json!([answer.status, answer.headers, answer.body])
        }
        "create" => json!(keys.create(&[text.to_owned()]).unwrap()[0].to_jwk()),
        "find" => json!(keys.find(text).unwrap().public_key().to_jwk()),
        "sign" => {
            let (name, message): (String, Vec<u8>) = from_value(argument).unwrap();
            json!(keys.find(&name).unwrap().sign(&message).unwrap())
        }
        "delete" => json!(keys.delete(text).is_ok()),
        "browse" => json!(scene.peer.state().sign_in(text)),
        "wait" => {
            scene.wait(INTERVAL);
            json!(scene.now())
        }
        _ => {
            assert_eq!(name, "spend");
            scene.show(&scene.list()[0].id, BATCH - 1);
            scene.change(|script| script.deferred(0));
            Value::Null
        }
    }
}

/// Kills the worker once its nth call has had its effect, and before it hears of that. False if it ended first.
fn is_killed_at(scene: &Scene, nth: usize) -> bool {
    let job = json!([scene.folder.path(), ROOT.pem(), scene.script().link()]);
    let mut child = Command::new(env::current_exe().unwrap())
        .args(["--exact", "receiving::processes::worker", "--ignored", "--nocapture"])
        .env("SDJWT_TEST_ISSUANCE", job.to_string())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut calls) = (child.stdin.take().unwrap(), 0);
    for line in BufReader::new(child.stdout.take().unwrap()).lines() {
        let Some((name, argument)) =
            line.unwrap().strip_prefix(CALL).map(|it| from_value::<(String, _)>(json(it)).unwrap())
        else {
            continue;
        };
        let answer = serve(scene, &name, argument);
        calls += usize::from(name != "find");
        if calls == nth {
            child.kill().unwrap();
            break;
        }
        writeln!(input, "{answer}").unwrap();
    }
    assert_eq!(child.wait().unwrap().success(), calls < nth);
    calls == nth
}

#[test]
fn a_process_killed_at_any_step_loses_no_credential_that_the_issuer_was_told_of() {
    for script in [pre_authorized(), sign_in().deferred(1)] {
        for nth in 1.. {
            let scene = Scene::new(script.clone());
            let is_killed = is_killed_at(&scene, nth);
            let kept: usize = scene.list().iter().map(|stored| stored.copies_left + stored.uses as usize).sum();
            assert!(kept >= BATCH * scene.peer.events().len());
            scene.assert_recovers();
            if !is_killed {
                assert!(nth > 30 && scene.peer.events() == ["credential_accepted"; 2]);
                break;
            }
        }
    }
}
