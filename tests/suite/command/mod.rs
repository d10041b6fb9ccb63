//! The `sdjwt` command, run as a process.

mod answers;
mod files;
mod peers;
mod profiles;
mod reports;
mod roles;
mod usage;
mod wallet;

use std::io::Write;
use std::process::{Command, Stdio};

use sdjwt::SoftwareKey;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::json;

const CLAIMS: &str = r#"{"iss": "https://issuer.example", "exp": 4000000000, "name": "Jürgen",
    "address": {"city": "Bonn", "street": "Am Hof 1"}, "degrees": [{"type": "BSc", "year": 1990}, {"type": "PhD"}]}"#;
const TRUST: &str = "--issuer-key issuer.jwk";
const BINDING: &str = "--aud https://shop.example --nonce 8f3a61";

/// A folder with `issuer.jwk`, `holder.jwk` and `claims.json`, in which the command runs.
struct Desk(TempDir);

struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.save("issuer.jwk", "keygen");
        desk.save("holder.jwk", "keygen");
        desk.write("claims.json", CLAIMS);
        desk
    }

    /// Also has `credential`, issued with these options.
    fn with_credential(claims: &str, options: &str) -> Self {
        let desk = Self::new();
        desk.write("claims.json", claims);
        desk.save("credential", &format!("issue claims.json --key issuer.jwk --holder-key holder.jwk {options}"));
        desk
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn key(&self, name: &str) -> SoftwareKey {
        SoftwareKey::parse(&self.read(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sdjwt"));
        command.args(line.split(' ').filter(|word| !word.is_empty())).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str) -> Run {
        self.pipe("", line)
    }

    fn pipe(&self, input: &str, line: &str) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        // The command may refuse before it reads.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap().into()
    }

    fn save(&self, name: &str, line: &str) {
        self.write(name, self.run(line).output());
    }

    /// Presents `credential` with key binding, and gives what the verifier prints.
    fn present_and_verify(&self, both: &str, holder_only: &str) -> Value {
        let present = format!("present credential {TRUST} {BINDING} --holder-key holder.jwk {both} {holder_only}");
        self.save("presentation", &present);
        self.run(&format!("verify presentation {TRUST} {BINDING} {both}")).json()
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    #[track_caller]
    fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn json(self) -> Value {
        json(&self.output())
    }

    #[track_caller]
    fn assert_refused(&self, code: &str, cause: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(1), ""), "{}", self.stderr);
        assert!(self.stderr.starts_with(&format!("error[{code}]: ")), "{}", self.stderr);
        assert!(self.stderr.contains(cause), "{}", self.stderr);
        assert_eq!(self.stderr.lines().count(), 1);
    }
}
