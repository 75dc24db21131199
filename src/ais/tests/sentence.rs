//! What tests make their feeds of. `tests/cli` includes this file too, so it uses nothing of the crate.

/// A position report as a transponder sends it, after a tag block with its time.
pub fn position(mmsi: u64, [time, lon, lat, knots, course]: [f64; 5]) -> String {
    let [knots, course] = [knots, course].map(|value| (10.0 * value).round() as i64);
    let [lon, lat] = [lon, lat].map(|degrees| (degrees * 600_000.0).round() as i64);
    let fields = [(1, 6), (0, 2), (mmsi as i64, 30), (0, 4), (-128, 8), (knots, 10), (0, 1), (lon, 28), (lat, 27)];
    message(time, fields.into_iter().chain([(course.rem_euclid(3600), 12), (511, 9), (0, 31)]))
}

/// Any message as one sentence, from each field's value and its width in bits.
pub fn message(time: f64, fields: impl Iterator<Item = (i64, usize)>) -> String {
    let bits: Vec<u8> =
        fields.flat_map(|(value, width)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8)).collect();
    let sixes = bits.chunks(6).map(|six| six.iter().fold(0, |code, bit| code << 1 | bit));
    let payload: String = sixes.map(|code| char::from(code + if code < 40 { 48 } else { 56 })).collect();
    let checked = |text: String| format!("{text}*{:02X}", text.bytes().fold(0, |sum, byte| sum ^ byte));
    format!("\\{}\\!{}\r\n", checked(format!("c:{}", time as i64)), checked(format!("AIVDM,1,1,,A,{payload},0")))
}
