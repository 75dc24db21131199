//! GeoPackage: every row of every layer of features.

use rusqlite::{Connection, Row};

use super::crs::System;
use super::feature::{printable, property_of};
use super::{Contents, Feature, wkb};
use crate::ais::Value;
use crate::ais::shared::{guarded, stored_value};

/// Views and virtual tables are left out, since they may compute without end.
const TABLES: &str = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0";
const LAYERS: &str = "SELECT table_name, column_name, srs_id, organization || ':' || organization_coordsys_id, definition \
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name";

struct Layer {
    table: String,
    geometry_column: String,
    system: Result<System, String>,
}

/// `log` is its write-ahead log, or empty. SQLite is given copies, since it would write beside the original.
pub fn read(bytes: &[u8], log: &[u8]) -> Result<Contents, String> {
    let failed = |error: std::io::Error| format!("it cannot be copied to be read ({error})");
    let folder = tempfile::tempdir().map_err(failed)?;
    let copy = folder.path().join("copy");
    std::fs::write(&copy, bytes).and_then(|()| std::fs::write(folder.path().join("copy-wal"), log)).map_err(failed)?;
    // rusqlite panics at a name that is not UTF-8.
    guarded(|| layers(&Connection::open(&copy).map_err(damaged)?, bytes.len() + log.len()))
}

fn damaged(cause: rusqlite::Error) -> String {
    format!("the GeoPackage is cut short or damaged ({})", printable(&cause.to_string()))
}

/// A database cannot have more rows than `size`, its bytes, unless it is damaged so that its pages form a loop.
fn layers(database: &Connection, size: usize) -> Result<Contents, String> {
    let tables = rows(database, TABLES, size, |row| row.get::<_, String>(0)).map_err(damaged)?;
    let is_table = |name: &str| tables.iter().any(|table| table.eq_ignore_ascii_case(name));
    if !is_table("gpkg_geometry_columns") || !is_table("gpkg_spatial_ref_sys") {
        return Err("is a database, but not a GeoPackage of features".into());
    }
    let mut all = Contents::default();
    for layer in rows(database, LAYERS, tables.len() + size / 100, Layer::of).map_err(damaged)? {
        let name = format!("layer {}", printable(&layer.table));
        if is_table(&layer.table) {
            all.add(&name, layer.features(database, size).map_err(|cause| format!("{name}: {cause}"))?.into());
        } else {
            all.warnings.push(format!("{name} was left out, since it is a view and not a table"));
        }
    }
    Ok(all)
}

fn rows<T>(
    database: &Connection,
    query: &str,
    most: usize,
    of: impl FnMut(&Row) -> rusqlite::Result<T>,
) -> rusqlite::Result<Vec<T>> {
    database.prepare(query)?.query_map([], of)?.take(most).collect()
}

impl Layer {
    fn of(row: &Row) -> rusqlite::Result<Self> {
        let (code, definition): (Option<String>, Option<String>) = (row.get(3)?, row.get(4)?);
        let by_code = System::parse(&code.unwrap_or_else(|| "a system that it does not define".into()));
        let system = match definition.filter(|text| text.contains('[')) {
            // These two stand for "undefined".
            _ if matches!(row.get(2)?, -1..=0_i64) => Ok(System::default()),
            Some(text) if text.contains("Undefined") => Ok(System::default()),
            // The definition has the better name for a refusal.
            Some(text) => by_code.or_else(|_| System::parse(&text)),
            None => by_code,
        };
        Ok(Self { table: row.get(0)?, geometry_column: row.get(1)?, system })
    }

    fn features(&self, database: &Connection, size: usize) -> Result<Vec<Feature>, String> {
        let system = self.system.clone()?;
        let mut query =
            database.prepare(&format!("SELECT * FROM \"{}\"", self.table.replace('"', "\"\""))).map_err(damaged)?;
        let names: Vec<String> = query.column_names().map(str::to_owned).collect();
        let (mut rows, mut features) = (query.query([]).map_err(damaged)?, Vec::new());
        while let Some(row) = rows.next().map_err(damaged)? {
            if features.len() * names.len() > size {
                return Err("the GeoPackage is damaged: it has more values than bytes".into());
            }
            let mut feature = Feature::new(format!("feature {}", features.len() + 1), Vec::new());
            for (column, name) in names.iter().enumerate() {
                match stored_value(row.get_ref(column).map_err(damaged)?) {
                    Value::Binary(bytes) if name.eq_ignore_ascii_case(&self.geometry_column) => {
                        feature.shapes = wkb::shapes(&bytes, &system).map_err(|cause| feature.locate(cause))?;
                    }
                    value => feature.set(name, property_of(value.cell())),
                }
            }
            features.push(feature);
        }
        Ok(features)
    }
}
