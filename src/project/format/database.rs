//! The SQLite under a project. A save is one transaction, so a crash leaves the old project or the new one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, TransactionBehavior};

use super::{VERSION, damaged, too_new};
use crate::error::{Error, Result};
use crate::project::files::unwritable;
use crate::project::resolved;
use crate::store::{Blob, BlobFile, Digest};

/// "WAKE", which SQLite keeps at byte 68 to tell one program's files from another's.
const APPLICATION_ID: u32 = u32::from_be_bytes(*b"WAKE");
/// How long a reading waits for another process that is saving, and a save for one that is reading. A save that gives
/// up is tried again by its caller, which can be cancelled meanwhile.
const READING_PATIENCE: Duration = Duration::from_secs(60);
const SAVING_PATIENCE: Duration = Duration::from_secs(2);
/// What is removed is overwritten, and on macOS a commit reaches the disk and not only its cache.
const CAREFUL: &str = "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA secure_delete = ON;";
/// A draft is synced as a whole, and thrown away if it is cut short.
const HASTY: &str = "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;";
/// Removed traffic leaves the file at once, since the file may be mailed.
const SCHEMA: &str = "
    PRAGMA page_size = 16384;
    PRAGMA auto_vacuum = FULL;
    CREATE TABLE project (version INTEGER NOT NULL, written_by TEXT NOT NULL, manifest TEXT NOT NULL);
    CREATE TABLE parts (sha256 TEXT NOT NULL UNIQUE, name TEXT NOT NULL, bytes BLOB NOT NULL);";

pub fn is_project(head: &[u8]) -> bool {
    head.starts_with(b"SQLite format 3\0") && head.get(68..72) == Some(&APPLICATION_ID.to_be_bytes())
}

/// Where SQLite keeps what it needs to take back a save that was cut short.
pub fn journal_of(path: &Path) -> PathBuf {
    let mut name = resolved(path).into_os_string();
    name.push("-journal");
    name.into()
}

/// A project file. It is opened anew for each use: a connection that can write must never outlast a rename over its
/// file, since it would take the new file's journal for its own.
pub struct Database {
    path: PathBuf,
    /// The path as the user gave it, for messages.
    name: PathBuf,
    /// The manifest whose parts are read from it, which tells a part that another program removed from a damaged one.
    manifest: Option<Digest>,
    /// The file as it was opened, read-only. It still has the parts after a sync service has put another in its place.
    original: Option<Mutex<Connection>>,
}

pub struct Header {
    pub version: u32,
    pub manifest: Digest,
}

/// What a save does to the parts.
pub struct Commit<'a, Parts> {
    /// Each with its bytes.
    pub added: Parts,
    pub removed: Vec<&'a Digest>,
    pub manifest: &'a Digest,
    /// The manifest that the file must still have. A draft has none.
    pub replaces: Option<&'a Digest>,
}

impl Database {
    pub fn at(path: &Path) -> Self {
        Self::draft(&resolved(path), path)
    }

    /// A draft of the file at `path`.
    pub fn draft(draft: &Path, path: &Path) -> Self {
        Self { path: draft.to_owned(), name: path.to_owned(), manifest: None, original: None }
    }

    /// For reading the parts of one manifest, for as long as a project is open.
    pub fn holding(path: &Path, manifest: &Digest) -> Arc<Self> {
        // On Windows an open file cannot be replaced at all, not even by a later save.
        let can_hold = cfg!(unix) && path.is_file();
        let database = Self::at(path);
        let original = can_hold.then(|| database.open(OpenFlags::SQLITE_OPEN_READ_ONLY).ok()).flatten();
        Arc::new(Self { manifest: Some(manifest.clone()), original: original.map(Mutex::new), ..database })
    }

    /// For writing where that is allowed, since only a writer can take back a save that was cut short.
    fn connect(&self) -> rusqlite::Result<Connection> {
        self.open(OpenFlags::SQLITE_OPEN_READ_WRITE)
    }

    fn open(&self, access: OpenFlags) -> rusqlite::Result<Connection> {
        let connection = Connection::open_with_flags(&self.path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(READING_PATIENCE)?;
        // The file may come from anyone, so nothing in it may run.
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        Ok(connection)
    }

    /// Fails for a format that is newer than this program.
    pub fn header(&self) -> Result<Header> {
        let connection = self.connect().map_err(|error| self.unreadable(&error))?;
        let header =
            connection.query_row("SELECT version, written_by FROM project", [], |row| Ok((row.get(0)?, row.get(1)?)));
        let (version, written_by): (u32, String) = header.map_err(|error| self.unreadable(&error))?;
        if version > VERSION {
            return Err(too_new(&self.name, &written_by, version));
        }
        Ok(Header { version, manifest: manifest(&connection).map_err(|error| self.unreadable(&error))? })
    }

    pub fn digests(&self) -> Result<BTreeSet<Digest>> {
        self.connect().and_then(|connection| digests(&connection)).map_err(|error| self.unreadable(&error))
    }

    /// Makes an empty file a project with nothing in it. It is a draft, which needs no journal.
    pub fn create(&self) -> Result<()> {
        let script = format!("{HASTY} {SCHEMA} PRAGMA application_id = {APPLICATION_ID};");
        self.connect().and_then(|connection| connection.execute_batch(&script)).map_err(|error| self.unwritable(&error))
    }

    /// Makes the whole change in one transaction.
    pub fn commit(&self, commit: Commit<impl Iterator<Item = Result<(Blob, Arc<[u8]>)>>>) -> Result<()> {
        let failed = |error: rusqlite::Error| self.unwritable(&error);
        let mut connection = self.connect().map_err(failed)?;
        connection.busy_timeout(SAVING_PATIENCE).map_err(failed)?;
        connection.execute_batch(if commit.replaces.is_some() { CAREFUL } else { HASTY }).map_err(failed)?;
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate).map_err(failed)?;
        if let Some(expected) = commit.replaces
            && manifest(&transaction).map_err(failed)? != *expected
        {
            return Err(Error::Changed(self.name.clone()));
        }
        for part in commit.added {
            let (blob, bytes) = part?;
            let values = (blob.digest(), blob.name(), &*bytes);
            transaction.execute("INSERT OR REPLACE INTO parts VALUES (?1, ?2, ?3)", values).map_err(failed)?;
        }
        for digest in commit.removed {
            transaction.execute("DELETE FROM parts WHERE sha256 = ?1", [digest]).map_err(failed)?;
        }
        transaction.execute("DELETE FROM project", []).map_err(failed)?;
        let header = (VERSION, format!("Wakeline {}", env!("CARGO_PKG_VERSION")), commit.manifest);
        transaction.execute("INSERT INTO project VALUES (?1, ?2, ?3)", header).map_err(failed)?;
        transaction.commit().map_err(failed)
    }

    fn unreadable(&self, error: &rusqlite::Error) -> Error {
        let cause = match error.sqlite_error_code() {
            _ if !self.path.exists() => {
                "has been moved or deleted while it is open; put it back, since the traffic is in it"
            }
            Some(ErrorCode::DatabaseBusy) => return Error::Busy(self.name.clone()),
            Some(ErrorCode::ReadOnly) => {
                "was being saved when the program stopped; open it once where it can be written"
            }
            Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => "cannot be opened; check its permissions",
            _ => "is damaged or cut short; restore it from a copy",
        };
        Error::file(&self.name, cause)
    }

    fn unwritable(&self, error: &rusqlite::Error) -> Error {
        use std::io::ErrorKind;
        let cause = match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => return Error::Busy(self.name.clone()),
            Some(ErrorCode::DiskFull) => ErrorKind::StorageFull.into(),
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
                ErrorKind::PermissionDenied.into()
            }
            Some(ErrorCode::DatabaseCorrupt) => std::io::Error::other("the file is damaged; save under another name"),
            _ => std::io::Error::other(error.to_string()),
        };
        unwritable(&self.name, &cause)
    }
}

fn manifest(connection: &Connection) -> rusqlite::Result<Digest> {
    connection.query_row("SELECT manifest FROM project", [], |row| row.get(0))
}

fn part(connection: &Connection, digest: &str) -> rusqlite::Result<Option<Vec<u8>>> {
    connection.query_row("SELECT bytes FROM parts WHERE sha256 = ?1", [digest], |row| row.get(0)).optional()
}

fn digests(connection: &Connection) -> rusqlite::Result<BTreeSet<Digest>> {
    connection.prepare("SELECT sha256 FROM parts")?.query_map([], |row| row.get(0))?.collect()
}

impl BlobFile for Database {
    fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self, digest: &str, name: &str) -> Result<Vec<u8>> {
        let from_original = || {
            let original = self.original.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner);
            part(&original, digest).ok()?.filter(|bytes| Blob::digest_of(bytes) == digest)
        };
        match self.read_present(digest, name) {
            Err(error @ Error::Busy(_)) => Err(error),
            Err(error) => from_original().ok_or(error),
            bytes => bytes,
        }
    }
}

impl Database {
    fn read_present(&self, digest: &str, name: &str) -> Result<Vec<u8>> {
        let connection = self.connect().map_err(|error| self.unreadable(&error))?;
        let has_changed =
            || self.manifest.as_ref().is_some_and(|own| manifest(&connection).is_ok_and(|now| now != *own));
        match part(&connection, digest) {
            Ok(Some(bytes)) if Blob::digest_of(&bytes) == digest => Ok(bytes),
            Ok(Some(_)) => Err(damaged(&self.name, name, "its checksum is wrong")),
            Ok(None) if has_changed() => Err(Error::Changed(self.name.clone())),
            Ok(None) => Err(damaged(&self.name, name, "it is missing")),
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => Err(self.unreadable(&error)),
            Err(error) => Err(damaged(&self.name, name, error)),
        }
    }
}
