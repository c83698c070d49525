// What the shading and the resolve must agree on: the road's own layers, and how a sample carries its place.

// Metres to the foot of the surfacing, and to that of the sub-base under it.
const SURFACING = 0.12;
const SUB_BASE = 0.31;
// A sample of the cut carries its depth in alpha, as a share of this many metres.
const CARRIED_DEPTH = 0.4;
// A sample carries its distance as a logarithm: this many steps to a doubling, from so many doublings under a metre.
const DOUBLING = 64.0;
const NEAREST_DOUBLINGS = 8.0;
