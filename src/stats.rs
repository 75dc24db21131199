//! Order statistics.

/// The value of nearest rank to a share of the way through, or `None` of nothing. Reorders `values`.
pub fn quantile<T: Copy + Into<f64>>(values: &mut [T], share: f64) -> Option<T> {
    let rank = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, |a, b| (*a).into().total_cmp(&(*b).into())).1)
}

pub fn median<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>) -> Option<T> {
    quantile(&mut values.into_iter().collect::<Vec<_>>(), 0.5)
}

/// Of values with their weights.
pub fn weighted_median(mut values: Vec<(f64, f64)>) -> Option<f64> {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = values.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let median = values.iter().find(|(_, weight)| {
        left -= weight;
        left < 0.0
    });
    median.map(|&(value, _)| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_numpys_nearest() {
        let mut values = [7.0, 1.0, 9.0, 3.0, 5.0];
        assert_eq!([0.0, 0.3, 0.9].map(|share| quantile(&mut values, share)), [Some(1.0), Some(3.0), Some(9.0)]);
        assert_eq!(median::<f32>([]), None);
    }
}
