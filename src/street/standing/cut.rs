//! A minimum cut, by Dinic's maximum flow. Costs are whole numbers, so it ends, and always alike.

/// Steps into which a vote is divided.
const STEPS: f32 = 10.0;
/// The level of a node that the source does not reach.
const UNREACHED: u32 = u32::MAX;

/// Nodes that each choose yes or no. The source and the sink come after them.
pub(super) struct Network {
    /// The arcs that leave each node. An arc's reverse differs from it in the lowest bit.
    leaving: Vec<Vec<usize>>,
    heads: Vec<usize>,
    room: Vec<u32>,
}

impl Network {
    /// `votes` says what each node gains by a yes.
    pub fn new(votes: &[f32]) -> Self {
        let (source, sink) = (votes.len(), votes.len() + 1);
        let mut network = Self { leaving: vec![Vec::new(); sink + 1], heads: Vec::new(), room: Vec::new() };
        for (node, &vote) in votes.iter().enumerate() {
            network.join(if vote > 0.0 { [source, node] } else { [node, sink] }, [vote.abs(), 0.0]);
        }
        network
    }

    /// Sets what it costs if only the first says yes, and if only the second does.
    pub fn join(&mut self, [first, second]: [usize; 2], costs: [f32; 2]) {
        for (from, to, cost) in [(first, second, costs[0]), (second, first, costs[1])] {
            self.leaving[from].push(self.heads.len());
            self.heads.push(to);
            self.room.push((cost * STEPS) as u32);
        }
    }

    /// How many arcs with room each node is from the source.
    fn levels(&self, source: usize) -> Vec<u32> {
        let mut levels = vec![UNREACHED; self.leaving.len()];
        levels[source] = 0;
        let mut queue = std::collections::VecDeque::from([source]);
        while let Some(node) = queue.pop_front() {
            for &arc in &self.leaving[node] {
                if self.room[arc] > 0 && levels[self.heads[arc]] == UNREACHED {
                    levels[self.heads[arc]] = levels[node] + 1;
                    queue.push_back(self.heads[arc]);
                }
            }
        }
        levels
    }

    /// Fills every shortest path from the source to the sink.
    fn saturate(&mut self, levels: &[u32], source: usize, sink: usize) {
        let (mut tried, mut path) = (vec![0; levels.len()], Vec::<usize>::new());
        loop {
            let node = path.last().map_or(source, |&arc| self.heads[arc]);
            if node == sink {
                let flow = path.iter().map(|&arc| self.room[arc]).min().unwrap_or(0);
                for arc in path.drain(..) {
                    self.room[arc] -= flow;
                    self.room[arc ^ 1] += flow;
                }
                continue;
            }
            match self.leaving[node].get(tried[node]) {
                Some(&arc) if self.room[arc] > 0 && levels[self.heads[arc]] == levels[node] + 1 => path.push(arc),
                Some(_) => tried[node] += 1,
                None => match path.pop() {
                    Some(arc) => tried[self.heads[arc ^ 1]] += 1,
                    None => return,
                },
            }
        }
    }

    /// The cheapest choice for each node. A tie is a no.
    pub fn cut(mut self) -> Vec<bool> {
        let (source, sink) = (self.leaving.len() - 2, self.leaving.len() - 1);
        loop {
            let levels = self.levels(source);
            if levels[sink] == UNREACHED {
                return levels[..source].iter().map(|&level| level != UNREACHED).collect();
            }
            self.saturate(&levels, source, sink);
        }
    }
}
