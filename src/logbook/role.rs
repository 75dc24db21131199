//! What a vessel is: by the expert's word, its MMSI, its type and its size, or else by how it moves.

use crate::ais::{ShipClass, Vessel};

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, strum::Display, strum::EnumIter, strum::EnumString,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Role {
    Merchant,
    Tug,
    Passenger,
    Fishing,
    Pleasure,
    /// Dredgers, tenders, rescue and state craft.
    Service,
    Pilot,
    OwnBoat,
    NetBuoy,
    Handheld,
    #[default]
    Unknown,
}

/// The roles that motion can tell, in the order of the classifier's outputs. A pilot boat counts as a service craft.
pub const INFERRED_ROLES: [Role; 6] =
    [Role::Merchant, Role::Tug, Role::Passenger, Role::Fishing, Role::Pleasure, Role::Service];

/// Metres from which a vessel of no stated type is a merchant ship: nearly all that are so long are.
const MERCHANT_LENGTH_M: f32 = 110.0;
/// Metres under which a "cargo ship" is a crew boat or a workboat.
const LEAST_MERCHANT_LENGTH_M: f32 = 35.0;
/// The classifier does not know if its uncertainty is above this, or its best guess is less likely than this.
const MOST_UNCERTAINTY: f32 = 0.5;
const LEAST_PROBABILITY: f32 = 0.3;
/// A vessel is plainly unlike its type if another role is this likely, after this many hours under way.
const PLAIN_PROBABILITY: f32 = 0.95;
const PLAIN_HOURS: f64 = 6.0;

impl Role {
    pub fn title(self) -> &'static str {
        match self {
            Self::Merchant => "Merchant ship",
            Self::Tug => "Tug",
            Self::Passenger => "Passenger vessel",
            Self::Fishing => "Fishing vessel",
            Self::Pleasure => "Pleasure craft",
            Self::Service => "Service craft",
            Self::Pilot => "Pilot boat",
            Self::OwnBoat => "Ship's own boat",
            Self::NetBuoy => "Net buoy",
            Self::Handheld => "Handheld radio",
            Self::Unknown => "Role unknown",
        }
    }

    /// By the forms of ITU-R M.585, and the series that makers of net buoys use without leave.
    pub fn by_mmsi(mmsi: u64) -> Option<Self> {
        match mmsi {
            820_100_000..=877_599_999 => Some(Self::Handheld),
            982_010_000..=987_759_999 => Some(Self::OwnBoat),
            941_000_000..=941_999_999 | 979_000_000..=979_999_999 => Some(Self::NetBuoy),
            _ => None,
        }
    }

    /// A net buoy most often sends its battery's charge in its name, as in `90021-7 86%` or `BUOY 8V2`.
    fn by_name(name: &str) -> Option<Self> {
        let has_charge =
            matches!(name.trim_end().as_bytes(), [.., b'0'..=b'9', b'%'] | [.., b'0'..=b'9', b'V', b'0'..=b'9']);
        has_charge.then_some(Self::NetBuoy)
    }

    pub fn by_type(vessel: &Vessel) -> Option<Self> {
        match (vessel.ship_type, vessel.class()) {
            (Some(31 | 32 | 52), _) => Some(Self::Tug),
            (Some(50), _) => Some(Self::Pilot),
            (_, ShipClass::Cargo | ShipClass::Tanker) => match vessel.length {
                Some(metres) if metres < LEAST_MERCHANT_LENGTH_M => Some(Self::Service),
                _ => Some(Self::Merchant),
            },
            (_, ShipClass::Passenger) => Some(Self::Passenger),
            (_, ShipClass::Fishing) => Some(Self::Fishing),
            (_, ShipClass::Pleasure) => Some(Self::Pleasure),
            (_, ShipClass::Service) => Some(Self::Service),
            (_, ShipClass::Other | ShipClass::Unknown) => None,
        }
    }

    /// Its place in [`INFERRED_ROLES`].
    pub fn class(self) -> Option<usize> {
        let role = if self == Self::Pilot { Self::Service } else { self };
        INFERRED_ROLES.iter().position(|&inferred| inferred == role)
    }
}

/// What a vessel's motion says for each of [`INFERRED_ROLES`]. That of several days adds up.
#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub struct RoleEvidence(pub [f32; INFERRED_ROLES.len()]);

impl RoleEvidence {
    pub fn add(&mut self, more: Self) {
        self.0 = std::array::from_fn(|class| self.0[class] + more.0[class]);
    }

    /// The likeliest role and its probability α/S, unless the classifier does not know.
    fn best(self) -> Option<(Role, f32)> {
        let classes = INFERRED_ROLES.len() as f32;
        let strength = classes + self.0.iter().sum::<f32>();
        let (role, evidence) = INFERRED_ROLES.into_iter().zip(self.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let probability = (evidence + 1.0) / strength;
        (classes / strength <= MOST_UNCERTAINTY && probability >= LEAST_PROBABILITY).then_some((role, probability))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum RoleSource {
    Expert,
    Mmsi,
    Name,
    Type,
    Size,
    #[default]
    Motion,
}

/// A vessel's role, and how that is known.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Identification {
    pub role: Role,
    pub source: RoleSource,
    /// Of a role from motion.
    pub probability: Option<f32>,
    /// What it plainly behaves as, where that is not its declared type.
    pub behaves_as: Option<Role>,
}

impl Identification {
    pub fn of(vessel: &Vessel, experts: Option<Role>, evidence: RoleEvidence, hours_under_way: f64) -> Self {
        let stated = [
            (experts, RoleSource::Expert),
            (Role::by_mmsi(vessel.mmsi), RoleSource::Mmsi),
            (vessel.name.as_deref().and_then(Role::by_name), RoleSource::Name),
            (Role::by_type(vessel), RoleSource::Type),
            (vessel.length.filter(|&metres| metres >= MERCHANT_LENGTH_M).map(|_| Role::Merchant), RoleSource::Size),
        ];
        let inferred = evidence.best();
        let Some((role, source)) = stated.into_iter().find_map(|(role, source)| Some((role?, source))) else {
            let (role, probability) = inferred.unzip();
            return Self { role: role.unwrap_or_default(), probability, ..Self::default() };
        };
        let is_plain = |&(other, probability): &(Role, f32)| {
            // A service craft may do any work, and a liner at sea moves as a freighter does.
            let is_excused =
                role.class() == Role::Service.class() || (role, other) == (Role::Passenger, Role::Merchant);
            other != role && !is_excused && probability >= PLAIN_PROBABILITY && hours_under_way >= PLAIN_HOURS
        };
        let behaves_as = inferred.filter(|_| source == RoleSource::Type).filter(is_plain).map(|(other, _)| other);
        Self { role, source, probability: None, behaves_as }
    }

    /// `Tug, by its declared type`
    pub fn words(self) -> String {
        let how = match (self.source, self.probability) {
            (RoleSource::Expert, _) => "as you have set it".into(),
            (RoleSource::Mmsi, _) => "by its MMSI".into(),
            (RoleSource::Name, _) => "by its name".into(),
            (RoleSource::Type, _) => "by its declared type".into(),
            (RoleSource::Size, _) => "by its length".into(),
            (RoleSource::Motion, Some(probability)) => format!("by its motion, {:.0}% likely", 100.0 * probability),
            (RoleSource::Motion, None) => "since its motion tells too little".into(),
        };
        format!("{}, {how}", self.role.title())
    }

    /// `Declared as a pleasure craft, but moves like a fishing vessel.`
    pub fn mismatch_words(self) -> Option<String> {
        let [declared, seen] = [self.role, self.behaves_as?].map(|role| role.title().to_lowercase());
        Some(format!("Declared as a {declared}, but moves like a {seen}."))
    }
}
