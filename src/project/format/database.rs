//! The SQLite under a project. A save is one transaction, so a crash leaves the old project or the new one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, TransactionBehavior};

use super::{VERSION, damaged, too_new};
use crate::error::{Error, Result};
use crate::project::files::unwritable;
use crate::project::resolved;
use crate::store::{Blob, BlobFile, Digest};

/// "WAKE", which SQLite keeps at byte 68 to tell one program's files from another's.
const APPLICATION_ID: u32 = u32::from_be_bytes(*b"WAKE");
/// How long to wait for another process that is saving or reading.
const PATIENCE: Duration = Duration::from_secs(60);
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

/// A project file. It is opened anew for each reading: an open connection must never outlast a rename over its file.
pub struct Database {
    path: PathBuf,
    /// The path as the user gave it, for messages.
    name: PathBuf,
}

impl Database {
    pub fn at(path: &Path) -> Self {
        Self { path: resolved(path), name: path.to_owned() }
    }

    /// A draft of the file at `path`.
    pub fn draft(draft: &Path, path: &Path) -> Self {
        Self { path: draft.to_owned(), name: path.to_owned() }
    }

    /// For writing where that is allowed, since only a writer can take back a save that was cut short.
    fn connect(&self) -> rusqlite::Result<Connection> {
        let connection = Connection::open_with_flags(
            &self.path,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
        )?;
        connection.busy_timeout(PATIENCE)?;
        // The file may come from anyone, so nothing in it may run.
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        Ok(connection)
    }

    /// The digest of the manifest. Fails for a format that is newer than this program.
    pub fn manifest(&self) -> Result<Digest> {
        let connection = self.connect().map_err(|error| self.unreadable(&error))?;
        let header =
            connection.query_row("SELECT version, written_by FROM project", [], |row| Ok((row.get(0)?, row.get(1)?)));
        let (version, written_by): (u32, String) = header.map_err(|error| self.unreadable(&error))?;
        if version > VERSION {
            return Err(too_new(&self.name, &written_by, version));
        }
        connection
            .query_row("SELECT manifest FROM project", [], |row| row.get(0))
            .map_err(|error| self.unreadable(&error))
    }

    pub fn digests(&self) -> Result<BTreeSet<Digest>> {
        self.connect().and_then(|connection| digests(&connection)).map_err(|error| self.unreadable(&error))
    }

    /// Makes an empty file a project with nothing in it. It is a draft, which needs no journal.
    pub fn create(&self) -> Result<()> {
        let script = format!(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {SCHEMA} PRAGMA application_id = {APPLICATION_ID};"
        );
        self.connect().and_then(|connection| connection.execute_batch(&script)).map_err(|error| self.unwritable(&error))
    }

    /// In one transaction, puts parts in, takes others out, and names the manifest. `parts` gives each with its bytes.
    pub fn commit(
        &self,
        parts: impl Iterator<Item = Result<(Blob, std::sync::Arc<[u8]>)>>,
        unwanted: &[&Digest],
        manifest: &Digest,
        is_draft: bool,
    ) -> Result<()> {
        let failed = |error: rusqlite::Error| self.unwritable(&error);
        let mut connection = self.connect().map_err(failed)?;
        let care = if is_draft {
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
        } else {
            "PRAGMA synchronous = EXTRA;"
        };
        connection.execute_batch(care).map_err(failed)?;
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate).map_err(failed)?;
        for part in parts {
            let (blob, bytes) = part?;
            let values = (blob.digest(), blob.name(), &*bytes);
            transaction.execute("INSERT OR REPLACE INTO parts VALUES (?1, ?2, ?3)", values).map_err(failed)?;
        }
        for digest in unwanted {
            transaction.execute("DELETE FROM parts WHERE sha256 = ?1", [digest]).map_err(failed)?;
        }
        transaction.execute("DELETE FROM project", []).map_err(failed)?;
        let header = (VERSION, format!("Wakeline {}", env!("CARGO_PKG_VERSION")), manifest);
        transaction.execute("INSERT INTO project VALUES (?1, ?2, ?3)", header).map_err(failed)?;
        transaction.commit().map_err(failed)
    }

    fn unreadable(&self, error: &rusqlite::Error) -> Error {
        let cause = match error.sqlite_error_code() {
            _ if !self.path.exists() => {
                "has been moved or deleted while it is open; put it back, since the traffic is in it"
            }
            Some(ErrorCode::DatabaseBusy) => "is being saved by another program; try again when that has ended",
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

fn digests(connection: &Connection) -> rusqlite::Result<BTreeSet<Digest>> {
    connection.prepare("SELECT sha256 FROM parts")?.query_map([], |row| row.get(0))?.collect()
}

impl BlobFile for Database {
    fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self, digest: &str, name: &str) -> Result<Vec<u8>> {
        let connection = self.connect().map_err(|error| self.unreadable(&error))?;
        let found =
            connection.query_row("SELECT bytes FROM parts WHERE sha256 = ?1", [digest], |row| row.get::<_, Vec<u8>>(0));
        match found.optional() {
            Ok(Some(bytes)) if Blob::digest_of(&bytes) == digest => Ok(bytes),
            Ok(Some(_)) => Err(damaged(&self.name, name, "its checksum is wrong")),
            Ok(None) => {
                Err(damaged(&self.name, name, "it is missing, unless another program has just changed the project"))
            }
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => Err(self.unreadable(&error)),
            Err(error) => Err(damaged(&self.name, name, error)),
        }
    }
}
