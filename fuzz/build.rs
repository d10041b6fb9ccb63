//! Writes a caller for each function of `include/sdjwt.h`, so that `c_calls` keeps up with the header.

use std::path::Path;
use std::{env, fs};

const HEADER: &str = "../include/sdjwt.h";
const RESULT: &str = "sdjwt_error *";

/// A parameter's Rust type, and the expression that `call`, a `Call`, makes its argument with.
fn argument(parameter: &str) -> Option<(&'static str, String)> {
    const POINTER: &str = "*const c_void";
    let (c_type, name) = parameter.split_at(parameter.rfind([' ', '*'])? + 1);
    let c_type = c_type.trim().trim_start_matches("const ");
    let kind = c_type.trim_start_matches("sdjwt_").split(' ').next()?;
    let number = |rust_type: &'static str| (rust_type, format!("call.number() as {rust_type}"));
    Some(match (c_type, name) {
        ("uint32_t *", "out") => ("*mut u32", "&mut 0".to_owned()),
        ("bool *", "out") => ("*mut bool", "&mut false".to_owned()),
        (_, "out") if c_type.ends_with("**") => ("*mut *mut c_void", format!("call.out({kind:?})")),
        ("size_t", "length") => ("usize", "call.length".to_owned()),
        ("size_t", _) if name.ends_with("count") => ("usize", "call.count".to_owned()),
        ("size_t", _) => number("usize"),
        ("uint8_t", _) => number("u8"),
        ("uint16_t", _) => ("u16", "call.http_status()".to_owned()),
        ("uint32_t", _) => number("u32"),
        ("uint64_t", _) => ("u64", "call.number()".to_owned()),
        ("int64_t", _) => ("i64", "call.time()".to_owned()),
        ("bool", _) => ("bool", "call.number() != 1".to_owned()),
        ("char *", _) => (POINTER, format!("call.text({name:?})")),
        ("char *const *", _) => (POINTER, format!("call.array(|call| call.text({name:?}))")),
        ("uint8_t *", _) => (POINTER, "call.bytes()".to_owned()),
        ("sdjwt_bytes *", _) => (POINTER, "call.byte_strings()".to_owned()),
        ("sdjwt_key_binding *", _) => (POINTER, "call.key_binding()".to_owned()),
        ("sdjwt_external_answer *", _) => (POINTER, "call.external_answers()".to_owned()),
        ("sdjwt_http_header *", _) => (POINTER, "call.headers()".to_owned()),
        ("void *", "context") => (POINTER, "call.context()".to_owned()),
        ("sdjwt_release_fn", _) => (POINTER, "std::ptr::null()".to_owned()),
        ("sdjwt_sign_fn", _) => (POINTER, "sign as *const c_void".to_owned()),
        ("sdjwt_transport_fn", _) => (POINTER, "send as *const c_void".to_owned()),
        ("sdjwt_trace_fn", _) => (POINTER, "trace as *const c_void".to_owned()),
        ("sdjwt_create_keys_fn", _) => (POINTER, "create_keys as *const c_void".to_owned()),
        ("sdjwt_agree_fn" | "sdjwt_delete_key_fn" | "sdjwt_fetch_fn" | "sdjwt_keyring_fn", _)
        | ("sdjwt_attest_fn" | "sdjwt_prove_fn", _) => (POINTER, "answer as *const c_void".to_owned()),
        _ if !c_type.starts_with("sdjwt_") => return None,
        _ if c_type.ends_with("*const *") => (POINTER, format!("call.array(|call| call.handle({kind:?}))")),
        _ if c_type.ends_with(" *") => (POINTER, format!("call.handle({kind:?})")),
        _ => return None,
    })
}

fn caller(name: &str, parameters: &str) -> Option<String> {
    let arguments: Vec<_> = parameters.split(',').map(|parameter| argument(parameter.trim())).collect::<Option<_>>()?;
    let types: Vec<_> = arguments.iter().map(|(rust_type, _)| format!("_: {rust_type}")).collect();
    let values: Vec<_> = arguments.iter().map(|(_, value)| value.as_str()).collect();
    let (types, values) = (types.join(", "), values.join(", "));
    Some(format!(
        "({name:?}, |call| {{
            unsafe extern \"C\" {{ fn {name}({types}) -> *mut c_void; }}
            unsafe {{ {name}({values}) }}
        }}),\n"
    ))
}

fn main() {
    println!("cargo::rerun-if-changed={HEADER}");
    let header = fs::read_to_string(HEADER).expect(HEADER);
    let words: Vec<_> =
        header.lines().flat_map(|line| line.split("//").next()).flat_map(str::split_whitespace).collect();
    let mut callers = String::new();
    for declaration in words.join(" ").split(';') {
        let function = declaration.split_once(&format!("SDJWT_MUST_USE {RESULT}"));
        let Some((name, parameters)) = function.and_then(|(_, rest)| rest.strip_suffix(')')?.split_once('(')) else {
            continue;
        };
        match caller(name, parameters) {
            Some(caller) => callers.push_str(&caller),
            None if name == "sdjwt_test_panic" => {}
            None => println!("cargo::warning={name} is not fuzzed: it has a new kind of parameter"),
        }
    }
    let out = Path::new(&env::var_os("OUT_DIR").expect("OUT_DIR")).join("callers.rs");
    fs::write(out, format!("&[{callers}]")).expect("callers.rs");
}
