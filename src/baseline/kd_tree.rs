//! A k-d tree that finds the nearest sample of each of the nearest few *owners*.
//!
//! An ordinary nearest-neighbour search would return one ferry's hundred crossings and no other vessel.

/// Three of place, two of course and one of speed, all in the neighbour index's units.
pub type Key = [f32; 6];
const COURSE_AXES: [usize; 2] = [3, 4];
const LEAF_SIZE: usize = 32;

pub struct Query {
    pub key: Key,
    pub owners: usize,
    pub except: Option<u32>,
    pub radius: f32,
    /// The greatest distance on the two course axes alone.
    pub course_radius: f32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Match {
    pub sample: usize,
    pub owner: u32,
    pub squared: f32,
}

struct Leaf {
    /// By axis, so that distances vectorise. Unused places are infinitely far.
    keys: [[f32; LEAF_SIZE]; 6],
    owners: [u32; LEAF_SIZE],
    samples: [u32; LEAF_SIZE],
}

enum Branch {
    Leaf(Box<Leaf>),
    Fork(Box<[Tree; 2]>),
}

pub struct Tree {
    low: Key,
    high: Key,
    branch: Branch,
}

impl Tree {
    pub fn new(samples: impl Iterator<Item = (Key, u32)>) -> Self {
        Self::grow(&mut samples.zip(0..).map(|((key, owner), sample)| (key, owner, sample)).collect::<Vec<_>>())
    }

    fn grow(items: &mut [(Key, u32, u32)]) -> Self {
        let (mut low, mut high) = ([f32::INFINITY; 6], [f32::NEG_INFINITY; 6]);
        for (key, ..) in items.iter() {
            for axis in 0..6 {
                (low[axis], high[axis]) = (low[axis].min(key[axis]), high[axis].max(key[axis]));
            }
        }
        let branch = if items.len() <= LEAF_SIZE {
            let mut leaf =
                Leaf { keys: [[f32::INFINITY; LEAF_SIZE]; 6], owners: [0; LEAF_SIZE], samples: [0; LEAF_SIZE] };
            for (i, &(key, owner, sample)) in items.iter().enumerate() {
                (leaf.owners[i], leaf.samples[i]) = (owner, sample);
                leaf.keys.iter_mut().zip(key).for_each(|(axis, value)| axis[i] = value);
            }
            Branch::Leaf(Box::new(leaf))
        } else {
            let widest = (0..6).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
            let middle = (items.len() / 2).next_multiple_of(LEAF_SIZE);
            items.select_nth_unstable_by(middle, |a, b| a.0[widest].total_cmp(&b.0[widest]));
            let (left, right) = items.split_at_mut(middle);
            Branch::Fork(Box::new(rayon::join(|| Self::grow(left), || Self::grow(right)).into()))
        };
        Self { low, high, branch }
    }

    /// Nearest first.
    pub fn search(&self, query: &Query) -> Vec<Match> {
        let mut found = Vec::with_capacity(query.owners + 1);
        self.visit(query, &mut found);
        found
    }

    /// The least squared distance to anything inside, or infinity if no course inside is near enough.
    fn least(&self, query: &Query) -> f32 {
        let apart: Key =
            std::array::from_fn(|a| (self.low[a] - query.key[a]).max(query.key[a] - self.high[a]).max(0.0).powi(2));
        let aligned = apart[COURSE_AXES[0]] + apart[COURSE_AXES[1]] <= query.course_radius.powi(2);
        if aligned { apart.iter().sum() } else { f32::INFINITY }
    }

    fn visit(&self, query: &Query, found: &mut Vec<Match>) {
        let bound = |found: &[Match]| found.get(query.owners - 1).map_or(query.radius.powi(2), |last| last.squared);
        match &self.branch {
            Branch::Fork(halves) => {
                let least = [halves[0].least(query), halves[1].least(query)];
                for half in if least[0] <= least[1] { [0, 1] } else { [1, 0] } {
                    if least[half] < bound(found) {
                        halves[half].visit(query, found);
                    }
                }
            }
            Branch::Leaf(leaf) => {
                let mut squares = [0.0; LEAF_SIZE];
                for (axis, value) in leaf.keys.iter().zip(query.key) {
                    squares.iter_mut().zip(axis).for_each(|(sum, key)| *sum += (key - value).powi(2));
                }
                let mut limit = bound(found);
                for (i, &squared) in squares.iter().enumerate() {
                    if squared >= limit || Some(leaf.owners[i]) == query.except {
                        continue;
                    }
                    let course: f32 = COURSE_AXES.iter().map(|&a| (leaf.keys[a][i] - query.key[a]).powi(2)).sum();
                    if course <= query.course_radius.powi(2) {
                        let neighbour = Match { sample: leaf.samples[i] as usize, owner: leaf.owners[i], squared };
                        admit(found, neighbour, query.owners);
                        limit = bound(found);
                    }
                }
            }
        }
    }
}

fn admit(found: &mut Vec<Match>, new: Match, most: usize) {
    let mut place = match found.iter().position(|old| old.owner == new.owner) {
        Some(old) if found[old].squared <= new.squared => return,
        Some(old) => old,
        None => {
            found.truncate(most - 1);
            found.push(new);
            found.len() - 1
        }
    };
    while place > 0 && found[place - 1].squared > new.squared {
        found[place] = found[place - 1];
        place -= 1;
    }
    found[place] = new;
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;

    #[test]
    fn the_tree_agrees_with_a_full_scan() {
        let mut rng = StdRng::seed_from_u64(1);
        for size in [0, 1, 33, 2000] {
            let mut draw = || (rng.random::<Key>(), rng.random_range(0..40));
            let samples: Vec<(Key, u32)> = (0..size).map(|_| draw()).collect();
            let tree = Tree::new(samples.iter().copied());
            for (key, except) in (0..30).map(|_| draw()) {
                let squared =
                    |other: &Key, axes: &[usize]| axes.iter().map(|&a| (other[a] - key[a]).powi(2)).sum::<f32>();
                let allowed =
                    samples.iter().filter(|(other, owner)| *owner != except && squared(other, &COURSE_AXES) <= 0.09);
                let mut scan: Vec<_> =
                    allowed.map(|(other, owner)| (squared(other, &[0, 1, 2, 3, 4, 5]), *owner)).collect();
                scan.sort_by(|a, b| a.0.total_cmp(&b.0));
                let mut seen = std::collections::BTreeSet::new();
                let wanted = scan.iter().filter(|(squared, owner)| *squared < 0.64 && seen.insert(*owner)).take(8);
                let found =
                    tree.search(&Query { key, owners: 8, except: Some(except), radius: 0.8, course_radius: 0.3 });
                assert!(found.iter().map(|found| found.owner).eq(wanted.map(|pair| pair.1)));
            }
        }
    }
}
