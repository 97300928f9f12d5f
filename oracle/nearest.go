package oracle

import (
	"fmt"
	"math"
)

// Nearest names, as [Start] takes it, the embedded release that is closest to a version such as
// 17.3 or 18beta1, within its major version. Of two it takes the older. It returns "" if there is none.
func Nearest(version string) (spec string) {
	numbers := func(version string) (major, minor int) {
		_, _ = fmt.Sscanf(version, "%d.%d", &major, &minor) // a beta has no minor
		return major, minor
	}
	major, minor := numbers(version)
	least := math.MaxInt
	for _, r := range releases() {
		itsMajor, itsMinor := numbers(r.version)
		if distance := max(itsMinor-minor, minor-itsMinor); itsMajor == major && distance < least {
			spec, least = "embedded:"+r.number(), distance
		}
	}
	return spec
}
