//! The library's JWE for test_jwe.py, from standard input to standard output:
//! `jwe-pipe encrypt PUBLIC_JWK ENC` or `jwe-pipe decrypt PRIVATE_JWK`.

use std::error::Error;
use std::io::{self, Write};

use sdjwt::{ContentEncryption, Jwe, PublicKey, SoftwareKey};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let input = io::read_to_string(io::stdin())?;
    let output = match arguments.as_slice() {
        [operation, key, name] if operation == "encrypt" => {
            let encryption = ContentEncryption::ALL.iter().find(|known| known.name() == name).ok_or("unknown enc")?;
            Jwe::encrypt(input.as_bytes(), &PublicKey::parse(key)?, *encryption)?.into_bytes()
        }
        [operation, key] if operation == "decrypt" => Jwe::decrypt(&input, &SoftwareKey::parse(key)?)?.to_vec(),
        _ => return Err("wrong usage".into()),
    };
    Ok(io::stdout().write_all(&output)?)
}
