use serde_json::json;

use super::{BINDING, CLAIMS, Desk, TRUST};

#[test]
fn inspect_shows_the_tree_and_says_that_it_is_unverified() {
    let desk = Desk::new();
    desk.write("claims.json", r#"{"exp": 951868799, "name": "Jürgen", "homes": [{"city": "Bonn"}], "a b": {}}"#);
    desk.save("credential", "issue claims.json --key issuer.jwk --conceal homes[0].city");
    let expected = r#"UNVERIFIED: no signature was checked, so anyone could have written this.

Format       rfc9901, compact
Header       {"alg":"ES256"}
Disclosures  1 (their claims are marked *)
Key binding  none

Claims
    name: "Jürgen"
    homes
        [0]
          * city: "Bonn"
    "a b": {}

About the credential
    exp: 951868799 (2000-02-29 23:59:59 UTC)
"#;
    assert_eq!(desk.run("inspect credential").output(), expected);

    let report = desk.run("inspect credential --json").json();
    assert_eq!(report["verified"], false);
    assert_eq!(report["claims"], crate::support::json(&desk.read("claims.json")));
    assert_eq!(report["concealed"], json!([["homes", 0, "city"]]));
}

#[test]
fn the_preview_lists_what_is_shown_and_why_and_needs_no_key() {
    let desk = Desk::new();
    desk.save("credential", "issue claims.json --key issuer.jwk --conceal address --conceal degrees");
    let expected = r#"Preview of what a verifier would learn, with no key binding.

Asked for
  address.city  "Bonn"

Not asked for, but comes along
  address.street  "Am Hof 1"

Always visible
  name  "Jürgen"

Always visible, about the credential
  iss  "https://issuer.example"
  exp  4000000000 (2096-10-02 07:06:40 UTC)
"#;
    let preview = desk.run(&format!("present credential {TRUST} --no-key-binding --reveal address.city --preview"));
    assert_eq!(preview.output(), expected);

    let desk = Desk::with_credential(CLAIMS, "--conceal-all");
    let preview = desk.run(&format!("present credential {TRUST} {BINDING} --preview")).output();
    assert!(preview.contains("https://shop.example would learn.\n\nAsked for\n  nothing\n"), "{preview}");
    assert!(!preview.contains("Jürgen") && !preview.contains("eyJ"));
}

#[test]
fn no_output_can_drive_the_terminal() {
    let hostile = "\u{1b}]0;x\u{7}\u{9b}2J\u{7f}\r\nFORGED\u{202e}\u{2066}\u{2028}\u{200b}\u{e0041}";
    let claims = json!({hostile: {"inner": [hostile]}, "plain": hostile});
    let desk = Desk::new();
    desk.write("claims.json", claims.to_string());
    desk.save("credential", &format!("issue claims.json --key issuer.jwk --typ {hostile} --serialization flattened"));
    let mut token = crate::support::json(&desk.read("credential"));
    token["header"]["kid"] = hostile.into();
    desk.write("credential", token.to_string());

    let unbound = format!("credential {TRUST} --no-key-binding");
    assert_eq!(desk.run(&format!("verify {unbound}")).json(), claims);
    for line in [
        "inspect credential".to_owned(),
        "inspect credential --json".to_owned(),
        format!("verify {unbound}"),
        format!("present {unbound}"),
        format!("present {unbound} --preview"),
        format!("present {unbound} --reveal {}", json!([hostile, "absent"])),
        format!("inspect {}", hostile.replace('\n', "")),
    ] {
        let run = desk.run(&line);
        let shown = run.stdout + &run.stderr;
        assert!(shown.contains("FORGED") && !shown.contains("\nFORGED"), "{line:?}");
        assert!(shown.chars().all(|c| c == '\n' || c == ' ' || c.is_ascii_graphic()), "{shown:?}");
    }
}

#[test]
fn printed_json_keeps_the_issuers_digits_and_order() {
    let desk = Desk::new();
    desk.write("claims.json", r#"{"z": [1.10, 123456789012345678901234567890, [], {}], "a\\": "{\",:]\\", "": null}"#);
    desk.save("credential", "issue claims.json --key issuer.jwk");
    let expected = r#"{
  "z": [
    1.10,
    123456789012345678901234567890,
    [],
    {}
  ],
  "a\\": "{\",:]\\",
  "": null
}
"#;
    assert_eq!(desk.run(&format!("verify credential {TRUST} --no-key-binding")).output(), expected);
}
