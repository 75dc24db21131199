//! Running the binary, and simulated traffic to run it on.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

/// Flags that keep training to a moment.
pub const TINY: &str = "--set learn.forecaster.hidden=8 --set learn.forecaster.max_epochs=2 \
    --set learn.forecaster.windows_per_epoch=3000";
/// In [`strait`], this vessel stops dead in its lane, and so does every hundredth after it.
pub const STOPS: u32 = 219_000_905;
pub const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.wakeline");
pub const VERSION_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.wakeline");
pub const VERSION_3: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-3.wakeline");
pub const VERSION_4: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-4.wakeline");

/// An empty folder in which to run the program.
pub struct Desk(tempfile::TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `strait.wakeline`, learned from `history.csv`, and `today.csv` to score with it.
    pub fn with_project() -> Self {
        static PROJECT: LazyLock<Vec<u8>> = LazyLock::new(|| {
            let desk = Desk::new();
            desk.write("history.csv", history());
            desk.run(&format!("learn history.csv -o strait.wakeline --with kalman {TINY}")).ok();
            fs::read(desk.path("strait.wakeline")).unwrap()
        });
        let desk = Self::new();
        desk.write("strait.wakeline", &*PROJECT);
        desk.write("today.csv", today());
        desk
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names of all files here, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.folder())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// `wakeline` with arguments that are split at spaces, and with no display.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wakeline"));
        command.args(arguments.split_whitespace()).current_dir(self.folder()).stdin(Stdio::null());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    /// Asserts success, and gives standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// Asserts a failure whose one line says all of these things.
    #[track_caller]
    pub fn fails(self, causes: &[&str]) {
        let last = self.stderr.lines().last().unwrap_or_default();
        let said = last.starts_with("error: ") && causes.iter().all(|cause| last.contains(cause));
        assert!(self.status == Some(1) && said && self.stdout.is_empty(), "wanted {causes:?}: {self:?}");
    }

    #[track_caller]
    pub fn misused(self, cause: &str) {
        assert!(self.status == Some(2) && self.stderr.contains(cause), "wanted {cause:?}: {self:?}");
    }
}

/// A CSV file's rows, each by column name.
pub fn rows(csv: &str) -> Vec<std::collections::BTreeMap<String, String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn history() -> String {
    strait(0..48, -30.0)
}

pub fn today() -> String {
    strait(900..912, -30.0)
}

/// Simulated ships, one every 20 minutes, that pass either way along a dog-leg in open water east of a longitude.
pub fn strait(ships: std::ops::Range<u32>, west: f64) -> String {
    let mut csv = String::from("mmsi,timestamp,lon,lat,sog,cog,ship_type\n");
    for ship in ships {
        let mut state = u64::from(ship).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut noise = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 40) as f64 / f64::from(1 << 23) - 1.0
        };
        let (mmsi, eastbound, cruise) = (219_000_000 + ship, ship % 2 == 0, 13.0 + 2.0 * noise());
        let (mut lon, mut lat, mut course) =
            if eastbound { (west, 45.0, 90.0) } else { (west + 0.8, 45.22, 235.0_f64) };
        let (mut speed, mut time) = (cruise, 1_700_000_000 + 1200 * ship);
        lat += 0.004 * noise();
        for step in 0..400 {
            let (sog, cog) = ((speed + 0.1 * noise()).max(0.0), course + 0.8 * noise());
            writeln!(csv, "{mmsi},{time},{lon:.6},{lat:.6},{sog:.1},{cog:.1},{}", 70 + 10 * (ship % 2)).unwrap();
            let wanted = if lon < west + 0.4 { 90.0 } else { 55.0 } + if eastbound { 0.0 } else { 180.0 };
            course += (wanted - course).clamp(-6.0, 6.0);
            speed += (if ship % 100 == STOPS % 100 && ship >= 900 && (90..150).contains(&step) { 0.0 } else { cruise }
                - speed)
                .clamp(-1.0, 1.0);
            let degrees = speed / 120.0 / 60.04;
            lon += degrees * course.to_radians().sin() / lat.to_radians().cos();
            lat += degrees * course.to_radians().cos();
            time += 30;
            if !(west..=west + 0.8).contains(&lon) {
                break;
            }
        }
    }
    csv
}
