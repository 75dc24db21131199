//! GeoPackage layers of points, and the tables of any other SQLite database.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::tables::Tables;
use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, Crs, Sample, Value};

/// Views and virtual tables are left out, since they may compute without end.
const TABLES: &str = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 \
    AND name NOT GLOB 'gpkg*_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*' ORDER BY name";
const CRS: &str = "SELECT definition, organization || ':' || organization_coordsys_id \
    FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?1";

fn damaged(cause: rusqlite::Error) -> Fault {
    Fault::Damaged(format!("the database is cut short or damaged ({cause})"))
}

pub fn read(reading: &mut Reading, path: &Path) -> Outcome {
    let size = path.metadata()?.len();
    let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(damaged)?;
    let list = || database.prepare(TABLES)?.query_map([], |row| row.get(0))?.collect::<Result<Vec<String>, _>>();
    let names = list().map_err(damaged)?;
    let mut tables = Tables::new(if database.prepare(CRS).is_ok() { "GeoPackage" } else { "SQLite" }, "table");
    for name in names {
        let crs = database.query_row(CRS, [&name], |row| Ok(crs(&row.get::<_, String>(0)?, &row.get::<_, String>(1)?)));
        let mut query =
            database.prepare(&format!("SELECT * FROM \"{}\"", name.replace('"', "\"\""))).map_err(damaged)?;
        // rusqlite panics at a name that is not UTF-8.
        let names = super::guarded(|| Ok::<_, String>(query.column_names().map(printable).collect()));
        let names: Vec<String> = names.map_err(|cause| Fault::Damaged(format!("the database is damaged ({cause})")))?;
        let width = names.len();
        let rows = query.query_map([], |row| (0..width).map(|column| row.get_ref(column).map(value)).collect());
        let rows = rows.map_err(damaged)?.enumerate().map(|(number, values)| match number as u64 > size {
            true => Err(Fault::Damaged("the database is damaged: it has more rows than bytes".into())),
            false => Ok((number, values.map_err(damaged)?)),
        });
        tables.read(reading, &printable(&name), rows, |rows| (Sample { names, rows, crs: crs.ok() }, 0))?;
    }
    tables.conclude(reading)
}

fn printable(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// The definition has the better name, but may be `undefined`.
fn crs(definition: &str, code: &str) -> Crs {
    let defined = Crs::parse(definition);
    if defined.projection.is_some() {
        return defined;
    }
    Some(Crs::parse(code)).filter(|coded| coded.projection.is_some() || !definition.contains('[')).unwrap_or(defined)
}

pub fn value(stored: ValueRef) -> Value {
    /// Below this a whole number is exact as a float.
    const EXACT: u64 = 1 << 53;
    match stored {
        ValueRef::Null => Value::EMPTY,
        ValueRef::Integer(number) if number.unsigned_abs() >= EXACT => Value::Text(number.to_string().into()),
        ValueRef::Integer(number) => Value::Plain(Cell::Number(number as f64)),
        ValueRef::Real(number) => Value::Plain(Cell::Number(number)),
        ValueRef::Text(text) => Cell::text(text).into(),
        // A geometry is well-known binary after a header, whose flags give the numbers in its bounding box.
        ValueRef::Blob([b'G', b'P', _, flags, _, _, _, _, rest @ ..]) => {
            let numbers = [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 7));
            numbers.and_then(|numbers| rest.get(8 * numbers..)).map_or(Value::EMPTY, |it| Cell::Binary(it).into())
        }
        ValueRef::Blob(bytes) => Cell::Binary(bytes).into(),
    }
}
