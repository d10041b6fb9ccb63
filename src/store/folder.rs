//! The store's files: locking, atomic and durable writes, and noticing another process's.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Read, Seek, Write};
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use crate::base::{Error, ErrorCode, Result, random};

const LOCK: &str = "lock";
const STAGED: &str = ".staged";
const WRITE: &str = "write to the store";

/// Keeps a damaged file from filling the memory. No larger one is written.
const MAX_FILE_BYTES: usize = 256 << 20;

/// What the lock file holds. Every writer replaces it first, so a reader that finds it unchanged
/// knows with one read that no record has changed.
pub(super) type Stamp = Vec<u8>;

pub(super) fn failed(action: &'static str) -> impl Fn(io::Error) -> Error {
    move |cause| ErrorCode::Storage.because(format!("cannot {action}: {cause}"))
}

pub(super) fn staged(name: &str) -> String {
    [name, STAGED].concat()
}

/// The file that a staged one is the next version of.
pub(super) fn unstaged(name: &str) -> Option<&str> {
    name.strip_suffix(STAGED)
}

pub(super) struct Folder {
    path: PathBuf,
}

/// The folder, with every other process and handle shut out. The system unlocks it if this process dies.
pub(super) struct Locked<'a> {
    path: &'a Path,
    lock: File,
}

fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true);
    #[cfg(unix)]
    options.mode(0o600);
    options
}

/// Makes the creations, renamings and removals in a folder durable.
fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

fn names_in(path: &Path) -> Result<Vec<String>> {
    let name = |entry: io::Result<fs::DirEntry>| entry.map(|entry| entry.file_name().into_string().ok()).transpose();
    fs::read_dir(path).and_then(|entries| entries.filter_map(name).collect()).map_err(failed("list the store's folder"))
}

#[cfg(not(target_os = "android"))]
fn set_locked(file: &File, is_locked: bool) -> io::Result<()> {
    if is_locked { file.lock() } else { file.unlock() }
}

/// The same system call. Before Rust 1.98, `File::lock` only reports on Android that it is unsupported.
#[cfg(target_os = "android")]
fn set_locked(file: &File, is_locked: bool) -> io::Result<()> {
    use rustix::fs::{FlockOperation, flock};
    Ok(flock(file, if is_locked { FlockOperation::LockExclusive } else { FlockOperation::Unlock })?)
}

impl Folder {
    pub(super) fn create(path: &Path) -> Result<Self> {
        // A later change of the working directory must not move the store.
        let path = std::path::absolute(path).map_err(failed("find the store's folder"))?;
        let missing = path.ancestors().take_while(|folder| !folder.exists()).count();
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        builder.mode(0o700);
        builder.recursive(true).create(&path).map_err(failed("create the store's folder"))?;
        for parent in path.ancestors().skip(1).take(missing) {
            // A sandbox may let an app create a folder in one that it cannot open.
            sync_folder(parent).ok();
        }
        Ok(Self { path })
    }

    /// The folder, unless there is none. One that the system hides for now, as on a locked phone, is an error.
    pub(super) fn find(path: &Path) -> Result<Option<Self>> {
        let find = || {
            let path = std::path::absolute(path)?;
            Ok(path.try_exists()?.then_some(Self { path }))
        };
        find().map_err(failed("find the store's folder"))
    }

    pub(super) fn names(&self) -> Result<Vec<String>> {
        names_in(&self.path)
    }

    pub(super) fn lock(&self) -> Result<Locked<'_>> {
        let lock = private_file().open(self.path.join(LOCK)).map_err(failed("open the store's lock file"))?;
        loop {
            match set_locked(&lock, true) {
                Ok(()) => return Ok(Locked { path: &self.path, lock }),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(failed("lock the store")(cause)),
            }
        }
    }
}

const STAMP_BYTES: usize = 16;

impl<'a> Locked<'a> {
    pub(super) fn stamp(&self) -> Option<Stamp> {
        let mut stamp = Vec::with_capacity(STAMP_BYTES);
        (&self.lock).rewind().and_then(|()| (&self.lock).take(STAMP_BYTES as u64).read_to_end(&mut stamp)).ok()?;
        Some(stamp)
    }

    /// It is for processes that are running, so it need not survive a loss of power.
    fn restamp(&self) -> Result<()> {
        let mut stamp = [0; STAMP_BYTES];
        random::fill(&mut stamp)?;
        (&self.lock).rewind().and_then(|()| (&self.lock).write_all(&stamp)).map_err(failed(WRITE))
    }

    pub(super) fn names(&self) -> Result<Vec<String>> {
        names_in(self.path)
    }

    /// Deletes a file that nothing needs. If it stays, the next look at the folder finds it again.
    pub(super) fn discard(&self, name: &str) -> bool {
        fs::remove_file(self.path.join(name)).is_ok()
    }

    /// The start of a file, or with no `limit` all of it.
    pub(super) fn read(&self, name: &str, limit: Option<usize>) -> io::Result<Vec<u8>> {
        let path = self.path.join(name);
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() || metadata.len() > MAX_FILE_BYTES as u64 {
            return Err(io::Error::other("it is not a file of a record's size"));
        }
        let length = limit.unwrap_or(usize::MAX).min(metadata.len() as usize);
        let mut bytes = vec![0; length];
        File::open(path)?.read_exact(&mut bytes).map(|()| bytes)
    }

    /// Tells the other processes that files are about to change.
    pub(super) fn begin_writes(&self) -> Result<Writes<'a>> {
        self.restamp().map(|()| Writes { path: self.path, staged: Vec::new(), written: Vec::new() })
    }

    /// Deletes files in this order, durably.
    pub(super) fn remove(&self, names: &[String]) -> Result<()> {
        self.free(|| names.iter().try_for_each(|name| fs::remove_file(self.path.join(name))))
    }

    /// Durably takes a record away. It stays under its staged name, which shows whoever finds it that the record's
    /// parts are to be deleted.
    pub(super) fn retire(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        // The longer name can need room.
        self.free(|| fs::rename(&path, self.path.join(staged(name))).or_else(|_| fs::remove_file(&path)))
    }

    /// Removing is the cure for a full disk, so it goes ahead even if the stamp needs its room.
    fn free(&self, remove: impl FnOnce() -> io::Result<()>) -> Result<()> {
        let stamped = self.restamp();
        let removed = remove().and_then(|()| sync_folder(self.path));
        stamped.or_else(|_| self.restamp()).ok();
        removed.map_err(failed("remove the record"))
    }
}

/// Files that take effect together. All are on the disk before the first takes its place, so a full disk changes
/// none. Dropping it deletes what it has written.
pub(super) struct Writes<'a> {
    path: &'a Path,
    staged: Vec<String>,
    written: Vec<String>,
}

impl Writes<'_> {
    /// Writes a file under a name that no record has yet.
    pub(super) fn create(&mut self, name: String, bytes: &[u8]) -> Result<()> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(ErrorCode::LimitExceeded.because(format!("more than {MAX_FILE_BYTES} bytes in one record")));
        }
        let file = private_file().truncate(true).open(self.path.join(&name));
        self.written.push(name);
        file.and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all())).map_err(failed(WRITE))
    }

    /// Writes the next version of a file.
    pub(super) fn stage(&mut self, name: String, bytes: &[u8]) -> Result<()> {
        self.create(staged(&name), bytes).map(|()| self.staged.push(name))
    }

    /// Puts the staged files in their places, each atomically and in order, and returns once that is durable.
    pub(super) fn commit(mut self) -> Result<()> {
        let has_parts = self.written.len() > self.staged.len();
        let sync_for_parts = || if has_parts { sync_folder(self.path) } else { Ok(()) };
        sync_for_parts().map_err(failed(WRITE))?;
        // From here on a record may name the parts. After a failure, the next look at the folder sorts them out.
        self.written.clear();
        for (index, name) in self.staged.iter().enumerate() {
            fs::rename(self.path.join(staged(name)), self.path.join(name)).map_err(failed(WRITE))?;
            // A marker or a note of seen keys comes first, and must be durable before what relies on it.
            if index == 0 && self.staged.len() > 1 {
                sync_for_parts().map_err(failed(WRITE))?;
            }
        }
        sync_folder(self.path).map_err(failed(WRITE))
    }
}

impl Drop for Writes<'_> {
    /// The last first, since a staged record accounts for the parts that follow it.
    fn drop(&mut self) {
        for name in self.written.iter().rev() {
            fs::remove_file(self.path.join(name)).ok();
        }
    }
}

impl Drop for Locked<'_> {
    /// Closing alone would leave it locked while a child process has the descriptor.
    fn drop(&mut self) {
        set_locked(&self.lock, false).ok();
    }
}
