// The depths of the road's own layers, which both the shading and the resolve need.

// Metres to the foot of the surfacing, and to that of the sub-base under it.
const SURFACING = 0.12;
const SUB_BASE = 0.31;
// A sample of the cut carries its depth in alpha, as a share of this many metres.
const CARRIED_DEPTH = 0.4;
