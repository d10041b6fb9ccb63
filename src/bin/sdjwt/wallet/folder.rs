//! The wallet's folder, which only its owner can read: `store/`, `store.key` and `keys/`.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use sdjwt::{Error, ErrorCode, Result, Store};
use zeroize::Zeroizing;

use super::key_files::KeyFiles;

const STORE: &str = "store";
const STORE_KEY: &str = "store.key";
const KEYS: &str = "keys";

/// Makes the wallet if there is none.
pub fn open(folder: &Path) -> Result<(Store, KeyFiles)> {
    make_folder(folder)?;
    #[cfg(unix)]
    close_to_others(folder)?;
    make_folder(&folder.join(STORE))?;
    make_folder(&folder.join(KEYS))?;
    let store = Store::open(folder.join(STORE), &store_key(folder)?)?;
    Ok((store, KeyFiles::new(folder.join(KEYS))))
}

fn make_folder(path: &Path) -> Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    builder.mode(0o700);
    builder.recursive(true).create(path).map_err(|cause| storage(path, &cause))
}

#[cfg(unix)]
fn close_to_others(folder: &Path) -> Result<()> {
    let failed = |cause| storage(folder, &cause);
    if fs::metadata(folder).map_err(failed)?.permissions().mode() & 0o077 == 0 {
        return Ok(());
    }
    // A folder such as /tmp, or a project's, is not ours to close.
    let is_ours = |entry: fs::DirEntry| [STORE, STORE_KEY, KEYS].iter().any(|name| entry.file_name() == *name);
    if !fs::read_dir(folder).map_err(failed)?.flatten().all(is_ours) && !folder.join(STORE_KEY).exists() {
        let cause = "others can read it, and it holds files but no wallet: name a new folder";
        return Err(ErrorCode::InvalidArgument.because(format!("{}: {cause}", folder.display())));
    }
    fs::set_permissions(folder, fs::Permissions::from_mode(0o700)).map_err(failed)
}

fn store_key(folder: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let path = folder.join(STORE_KEY);
    // A new key cannot open a store that exists.
    if !path.exists() && !Store::exists(folder.join(STORE))? {
        match write_secret(&path, &*random::<32>()?) {
            // Another process was first.
            Err(_) if path.exists() => {}
            written => written?,
        }
    }
    fs::read(&path).map(Zeroizing::new).map_err(|cause| storage(&path, &cause))
}

/// Writes a new file with mode 0600: whole, durably, and never over another.
pub fn write_secret(path: &Path, secret: &[u8]) -> Result<()> {
    let draft = path.with_extension(random_name()?);
    let write = || {
        let mut options = File::options();
        #[cfg(unix)]
        options.mode(0o600);
        let mut file = options.write(true).create_new(true).open(&draft)?;
        file.write_all(secret)?;
        file.sync_all()?;
        fs::hard_link(&draft, path)?;
        path.parent().filter(|_| cfg!(unix)).map_or(Ok(()), |folder| File::open(folder)?.sync_all())
    };
    let written = write();
    let removed = fs::remove_file(&draft);
    written.and(removed).map_err(|cause| storage(path, &cause))
}

pub fn random_name() -> Result<String> {
    Ok(format!("{:032x}", u128::from_be_bytes(*random()?)))
}

fn random<const N: usize>() -> Result<Zeroizing<[u8; N]>> {
    let mut bytes = Zeroizing::new([0; N]);
    getrandom::fill(&mut *bytes).map_err(|_| ErrorCode::Internal.because("the system's random source failed"))?;
    Ok(bytes)
}

pub fn storage(path: &Path, cause: &io::Error) -> Error {
    ErrorCode::Storage.because(format!("{}: {cause}", path.display()))
}
