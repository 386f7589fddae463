//! Sorts sines by frequency, without allocating.

/// It sorts small keys and then moves each item once, which for items as large as a sine is several times quicker
/// than sorting them in place.
pub(crate) struct Sorter {
    /// A frequency's bits above an item's index.
    keys: Vec<u64>,
}

impl Sorter {
    pub(crate) fn new(most_items: usize) -> Self {
        Self { keys: Vec::with_capacity(most_items) }
    }

    /// No frequency may be negative. Items of one frequency keep their order.
    pub(crate) fn sort<T: Copy>(&mut self, items: &mut [T], hz: impl Fn(&T) -> f32) {
        let Self { keys } = self;
        keys.clear();
        let key = |(index, item): (u64, &T)| u64::from(hz(item).abs().to_bits()) << 32 | index;
        keys.extend((0..).zip(&*items).take(keys.capacity()).map(key));
        if keys.is_sorted() {
            return;
        }
        keys.sort_unstable();
        // Each cycle of the permutation is followed once. A place that has its item points to itself.
        for first in 0..keys.len() {
            let displaced = items[first];
            let mut place = first;
            loop {
                let source = std::mem::replace(&mut keys[place], place as u64) as u32 as usize;
                if source == first {
                    break;
                }
                items[place] = items[source];
                place = source;
            }
            items[place] = displaced;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{Random, Stream};

    #[test]
    fn it_is_a_stable_sort() {
        let mut random = Random::new(1, Stream::Swarm);
        for count in [0, 1, 2, 7, 300] {
            let mut items: Vec<_> = (0..count).map(|index| (random.below(50) as f32 * 0.7, index)).collect();
            let mut wanted = items.clone();
            wanted.sort_by(|a, b| a.0.total_cmp(&b.0));
            Sorter::new(300).sort(&mut items, |item| item.0);
            assert_eq!(items, wanted);
        }
    }
}
