//! What differs in a file of format version 1.

use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::parts::{Parts, load_json, save_json};

/// Version 1 forecast only on steps of a minute. Its combined detector is left behind, to be calibrated afresh.
pub fn upgrade_models(parts: &mut Parts) -> Result<()> {
    let mut forecaster: Map<String, Value> = load_json("forecaster", parts)?;
    let scales = json!({ "minute": forecaster.remove("stretch") });
    forecaster.extend([("conformal_scales".into(), scales), ("networks".into(), json!(["minute"]))]);
    save_json("forecaster", &forecaster, parts)?;

    let mut calibration: Map<String, Value> = load_json("calibration", parts)?;
    let ranges = json!({ "minute": calibration.remove("normal_range") });
    calibration.insert("normal_ranges".into(), ranges);
    save_json("calibration", &calibration, parts)
}
