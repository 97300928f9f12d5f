package released

// splitMix is the SplitMix64 source. Unlike the standard one it is free to seed, which
// happens for every case.
type splitMix struct{ state uint64 }

func (s *splitMix) Seed(seed int64) { s.state = uint64(seed) }
func (s *splitMix) Int63() int64    { return int64(s.Uint64() >> 1) }

func (s *splitMix) Uint64() uint64 {
	s.state += 0x9E3779B97F4A7C15
	return mix(s.state)
}

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// turn returns whose turn is the nth among size. Every round of size turns has each
// once. The stride is near the golden section, which spreads any stretch of turns evenly.
func turn(seed, n uint64, size int) int {
	m := uint64(size)
	start := mix(mix(seed+m) + n/m)
	stride := m*618/1000 + start>>61
	for gcd(stride, m) != 1 {
		stride++
	}
	return int((start%m + n%m*stride) % m)
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
