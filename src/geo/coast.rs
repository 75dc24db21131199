//! The world's shorelines, decoded a cell at a time. `assets/coast/README.md` describes the file.

use std::sync::{LazyLock, OnceLock};

use super::{DEGREE, LonLat, Segment, Xy};

/// The coarse level serves where a pixel spans more units of the plane than this.
const COARSE_FROM: f64 = 2500.0;

/// Units of the plane. Near the poles a few miles span the world.
const FURTHEST_SEARCH: f64 = 600_000.0;
/// Units of the plane: a few miles, which few legs of a shore reach into.
const BAND: f64 = 8000.0;
/// Legs of shore that are passed over together when their bounds are too far away.
const STRETCH_LEGS: usize = 32;

static BYTES: LazyLock<Vec<u8>> =
    LazyLock::new(|| zstd::decode_all(&include_bytes!("../../assets/coast/coast.zst")[..]).unwrap_or_default());
/// Fine, then coarse.
static LEVELS: LazyLock<[Level; 2]> = LazyLock::new(|| {
    let mut numbers = Varints(&BYTES);
    [Level::read(&mut numbers), Level::read(&mut numbers)]
});

struct Level {
    cell_degrees: i64,
    units_per_degree: i64,
    /// Rows from the south, each from 180°W.
    cells: Vec<(&'static [u8], OnceLock<Cell>)>,
}

struct Cell {
    rings: Vec<Ring>,
    /// The rings' legs that reach into each band of [`BAND`] from the south. It is made when first asked for.
    bands: OnceLock<Vec<Vec<Leg>>>,
    /// The legs that are shore, likewise.
    stretches: OnceLock<Vec<Stretch>>,
}

type Leg = [[f32; 2]; 2];

struct Stretch {
    /// The diagonal of the box that holds its legs.
    bounds: Leg,
    legs: Vec<Leg>,
}

impl Stretch {
    fn of(legs: &[Leg]) -> Self {
        let corner = |pick: fn(f32, f32) -> f32| {
            legs.as_flattened().iter().fold(legs[0][0], |[x, y], end| [pick(x, end[0]), pick(y, end[1])])
        };
        Self { bounds: [corner(f32::min), corner(f32::max)], legs: legs.to_vec() }
    }
}

fn ends(leg: &Leg) -> [Xy; 2] {
    leg.map(|[x, y]| Xy::new(x.into(), y.into()))
}

/// From the origin to the box that has two opposite corners.
fn squared_distance_to_box([a, b]: [Xy; 2]) -> f64 {
    let beyond = |a: f64, b: f64| a.min(b).max(-a.max(b)).max(0.0).powi(2);
    beyond(a.x, b.x) + beyond(a.y, b.y)
}

impl Cell {
    fn stretches(&self) -> &[Stretch] {
        self.stretches.get_or_init(|| {
            let shore = self.rings.iter().flat_map(|ring| legs(ring)).filter(|(_, to)| to.shore);
            let shore: Vec<Leg> = shore.map(|(from, to)| [from.offset, to.offset]).collect();
            shore.chunks(STRETCH_LEGS).map(Stretch::of).collect()
        })
    }

    /// Every leg that a line so far north of the corner may cross.
    fn legs_across(&self, north: f64) -> &[Leg] {
        let bands = self.bands.get_or_init(|| {
            let mut bands: Vec<Vec<Leg>> = Vec::new();
            for (from, to) in self.rings.iter().flat_map(|ring| legs(ring)) {
                let [one, other] = [from, to].map(|end| (end.offset().y / BAND) as usize);
                bands.resize(bands.len().max(one.max(other) + 1), Vec::new());
                bands[one.min(other)..=one.max(other)].iter_mut().for_each(|band| band.push([from.offset, to.offset]));
            }
            bands
        });
        bands.get((north / BAND) as usize).map_or(&[], Vec::as_slice)
    }
}

fn legs(ring: &[Vertex]) -> impl Iterator<Item = (&Vertex, &Vertex)> {
    ring.last().into_iter().chain(ring).zip(ring)
}

/// A closed line. A place is ashore when an odd number of its cell's rings surround it.
pub type Ring = Vec<Vertex>;

pub struct Vertex {
    /// Units of the plane from the cell's south-west corner.
    offset: [f32; 2],
    /// The line from the vertex before is shore, and no mere cut along the cell's side.
    pub shore: bool,
}

impl Vertex {
    pub fn offset(&self) -> Xy {
        Xy::new(self.offset[0].into(), self.offset[1].into())
    }
}

struct Varints(&'static [u8]);

impl Varints {
    fn unsigned(&mut self) -> i64 {
        let length = self.0.iter().position(|byte| byte & 0x80 == 0).map_or(self.0.len(), |last| last + 1);
        self.bytes(length).iter().rev().fold(0, |number, byte| number << 7 | i64::from(byte & 0x7f))
    }

    fn signed(&mut self) -> i64 {
        let zigzag = self.unsigned();
        (zigzag >> 1) ^ -(zigzag & 1)
    }

    fn bytes(&mut self, length: usize) -> &'static [u8] {
        let (taken, rest) = self.0.split_at(length.min(self.0.len()));
        self.0 = rest;
        taken
    }
}

impl Level {
    fn read(numbers: &mut Varints) -> Self {
        let (cell_degrees, units_per_degree) = (numbers.unsigned().max(1), numbers.unsigned());
        let cells = (0..(360 / cell_degrees) * (180 / cell_degrees)).map(|_| {
            let length = numbers.unsigned() as usize;
            (numbers.bytes(length), OnceLock::new())
        });
        Self { cell_degrees, units_per_degree, cells: cells.collect() }
    }

    /// The column, on any turn of the world, and the row that hold a point.
    fn locate(&self, point: Xy) -> [i64; 2] {
        let [column, row] = [point.x / DEGREE + 180.0, point.lon_lat().lat + 90.0]
            .map(|d| (d / self.cell_degrees as f64).floor() as i64);
        [column, row.min(180 / self.cell_degrees - 1)]
    }

    /// A cell, with its south-west corner.
    fn cell(&self, [column, row]: [i64; 2]) -> (Xy, &Cell) {
        let columns = 360 / self.cell_degrees;
        let (west, south) = (column * self.cell_degrees - 180, row * self.cell_degrees - 90);
        let (bytes, cell) = &self.cells[(row * columns + column.rem_euclid(columns)) as usize];
        let decoded =
            || Cell { rings: self.decode(bytes, south as f64), bands: OnceLock::new(), stretches: OnceLock::new() };
        (Xy::of(LonLat::new(west as f64, south as f64)), cell.get_or_init(decoded))
    }

    fn decode(&self, bytes: &'static [u8], south: f64) -> Vec<Ring> {
        let (side, unit) = (self.cell_degrees * self.units_per_degree, 1.0 / self.units_per_degree as f64);
        let (mut numbers, mut pen, mut rings) = (Varints(bytes), [0, 0], Vec::new());
        let corner = Xy::of(LonLat::new(0.0, south));
        while !numbers.0.is_empty() {
            let points = (0..numbers.unsigned()).map(|_| {
                pen = [pen[0] + numbers.signed(), pen[1] + numbers.signed()];
                pen
            });
            let points: Vec<[i64; 2]> = points.collect();
            let before = points.last().into_iter().chain(&points);
            let ring = before.zip(&points).map(|(before, point)| {
                let offset = Xy::of(LonLat::new(point[0] as f64 * unit, south + point[1] as f64 * unit)) - corner;
                let cut = (0..2).any(|axis| before[axis] == point[axis] && point[axis] % side == 0);
                Vertex { offset: [offset.x as f32, offset.y as f32], shore: !cut }
            });
            rings.push(ring.collect());
        }
        rings
    }
}

/// The cells between two corners, each as its south-west corner and its rings, for drawing at so many pixels a unit.
pub fn cells(corners: [Xy; 2], scale: f64) -> impl Iterator<Item = (Xy, &'static [Ring])> {
    let level = &LEVELS[usize::from(1.0 / scale > COARSE_FROM)];
    let [[west, south], [east, north]] = corners.map(|corner| level.locate(corner));
    let cells = (south..=north).flat_map(move |row| (west..=east).map(move |column| level.cell([column, row])));
    cells.map(|(corner, cell)| (corner, &cell.rings[..]))
}

/// Whether the built-in shoreline puts a position ashore. It can be some hundreds of metres out, and narrow rivers
/// and docks often count as land.
pub fn is_land(at: LonLat) -> bool {
    let (level, point) = (&LEVELS[0], Xy::of(at));
    let (corner, cell) = level.cell(level.locate(point));
    // Just inside the cell, since rings run along its sides.
    let point = Xy::new((point.x - corner.x).max(0.1), (point.y - corner.y).max(0.1));
    let legs = cell.legs_across(point.y).iter().map(ends);
    let crossed = legs.filter(|[from, to]| {
        (from.y > point.y) != (to.y > point.y)
            && point.x > from.x + (point.y - from.y) / (to.y - from.y) * (to.x - from.x)
    });
    crossed.count() % 2 == 1
}

/// Metres to the nearest shore, from the sea or from inland, or `limit` if there is none so near.
pub fn distance_to_shore(at: LonLat, limit: f64) -> f64 {
    let (point, scale) = Xy::with_scale(at);
    let within = |metres: f64| {
        let (level, reach) = (&LEVELS[0], (metres / scale).min(FURTHEST_SEARCH));
        let [[west, south], [east, north]] = [-reach, reach].map(|side| level.locate(point + Xy::new(side, side)));
        let mut least = reach * reach;
        for (corner, cell) in (south..=north).flat_map(|row| (west..=east).map(move |column| level.cell([column, row])))
        {
            let from_here = |leg: &Leg| ends(leg).map(|end| end - (point - corner));
            for stretch in cell.stretches() {
                if squared_distance_to_box(from_here(&stretch.bounds)) < least {
                    let legs = stretch.legs.iter().map(from_here);
                    least = legs.map(|[a, b]| Segment::new(a, b).squared_distance(Xy::default())).fold(least, f64::min);
                }
            }
        }
        (least < reach * reach).then(|| least.sqrt() * scale)
    };
    // Inshore, where the cells are crowded, a short search settles it.
    within(limit / 10.0).or_else(|| within(limit)).unwrap_or(limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shore_is_as_far_as_on_the_chart() {
        // Ushant's western tip lies at 5°09'W, and a degree of longitude there is 73.8 km.
        let west_of_ushant = distance_to_shore(LonLat::new(-5.65, 48.45), 100_000.0);
        assert!((36_000.0..38_000.0).contains(&west_of_ushant), "{west_of_ushant}");
        assert_eq!(
            [(-30.0, 45.0), (0.0, 90.0)].map(|(lon, lat)| distance_to_shore(LonLat::new(lon, lat), 5e4)),
            [5e4; 2]
        );
    }

    #[test]
    fn the_search_for_the_shore_misses_no_leg() {
        // The skerries off Stockholm, which are thousands of small rings.
        for step in 0..100 {
            let at = LonLat::new(18.4 + 0.011 * f64::from(step), 59.2 + 0.037 * f64::from(step % 11));
            let ((point, scale), reach) = (Xy::with_scale(at), Xy::new(200_000.0, 200_000.0));
            let every_leg = cells([point - reach, point + reach], 1.0).flat_map(|(corner, rings)| {
                let shore = rings.iter().flat_map(|ring| legs(ring)).filter(|(_, to)| to.shore);
                shore.map(move |(from, to)| Segment::new(from.offset(), to.offset()).squared_distance(point - corner))
            });
            let nearest = every_leg.fold(f64::INFINITY, f64::min).sqrt() * scale;
            assert!((distance_to_shore(at, 90_000.0) - nearest).abs() < 0.01, "{at:?}");
        }
    }

    #[test]
    fn straits_are_open_and_islands_are_land() {
        let afloat = [
            ("the Sound at Helsingør", 12.655, 56.04),
            ("the Bosporus", 29.061, 41.085),
            ("the Narrows, New York", -74.045, 40.606),
            ("Singapore Strait", 103.85, 1.19),
            ("Lake Superior", -87.0, 47.7),
            ("the Pacific at 180°", 180.0, 0.0),
            ("the North Pole", 0.0, 90.0),
        ];
        let ashore = [
            ("Ushant", -5.085, 48.465),
            ("Central Park", -73.965, 40.782),
            ("Isle Royale, in Lake Superior", -88.85, 48.0),
            ("a cell's corner in the Sahara", 10.0, 24.0),
            ("Chukotka, west of 180°", 179.9, 67.0),
            ("Chukotka, east of 180°", -179.9, 67.0),
            ("Antarctica", 100.0, -80.0),
        ];
        for (places, land) in [(afloat, false), (ashore, true)] {
            for (name, lon, lat) in places {
                assert_eq!(is_land(LonLat::new(lon, lat)), land, "{name}");
            }
        }
    }
}
