package swc

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const unitsCure = "give the file's unit with --units, as in --units um or --units 8nm"

var (
	// unitsField is "units: 8 nm", or navis's "units": "8 nanometer". It captures the word before, the plural's s, and the rest.
	unitsField = regexp.MustCompile(`(?i)([a-z]*)[ _]?\bunit(s?)["']?\s*[:=]\s*["']?([^"']*)`)
	// unitsSentence is a whole comment such as "coordinates are in nm".
	unitsSentence = regexp.MustCompile(`(?i)^[#%\s]*(?:all )?(?:units?|coordinates|lengths|distances|values)(?: and radii)?:?(?: are| is)?(?: given)?(?: in)?\s+((?:[0-9.e+-]+ ?)?\pL+)\.?\s*$`)
	// scaleField is the original format's factors for x, y and z, which some programs have applied and some have not.
	scaleField = regexp.MustCompile(`(?i)^[#%\s]*scale:?((?:\s+[0-9.]+){3})\s*$`)
	quantity   = regexp.MustCompile(`^\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)?[\s*]*(\pL+(?:[ -]met(?:er|re)s?)?)`)
)

// parseUnit returns the micrometres in a length such as "nm" or "8e-06 millimeter", and the text after it.
func parseUnit(spelt string) (micrometres float64, rest string, ok bool) {
	spelt = strings.ToLower(spelt)
	m := quantity.FindStringSubmatch(spelt)
	if m == nil {
		return 0, "", false
	}
	count := 1.0
	if m[1] != "" {
		count, _ = strconv.ParseFloat(m[1], 64) // out of range, it is 0 or infinite
	}
	power, ok := unitPower(m[2])
	// Negative powers of ten are not exact.
	micrometres = count * math.Pow10(max(power, 0)) / math.Pow10(max(-power, 0))
	return micrometres, spelt[len(m[0]):], ok && micrometres > 0 && !math.IsInf(micrometres, 0)
}

// unitPower returns the power of ten that leads from a unit to micrometres.
func unitPower(unit string) (int, bool) {
	unit = strings.NewReplacer(" ", "", "-", "", "metre", "meter").Replace(unit)
	if len(unit) > len("µms") {
		unit = strings.TrimSuffix(unit, "s")
	}
	for power, spellings := range map[int][]string{
		-6: {"pm", "picometer"},
		-4: {"å", "angstrom", "ångström", "ångstrom"},
		-3: {"nm", "nanometer"},
		0:  {"um", "µm", "μm", "micrometer", "micron", "micro", "microm"},
		3:  {"mm", "millimeter"},
		4:  {"cm", "centimeter"},
		5:  {"dm", "decimeter"},
		6:  {"m", "meter"},
		9:  {"km", "kilometer"},
	} {
		if slices.Contains(spellings, unit) {
			return power, true
		}
	}
	return 0, false
}

// headerUnits gathers what a file's comments say of its unit of length.
type headerUnits struct {
	scale   float64 // micrometres in the unit; 0 if none is declared
	unknown string  // a declared unit that is not understood
	line    int     // of that
	remarks []string
}

func (u *headerUnits) readComment(comment string, line int) {
	if m := scaleField.FindStringSubmatch(comment); m != nil && slices.ContainsFunc(strings.Fields(m[1]), func(factor string) bool {
		return strings.TrimRight(factor, "0") != "1." && factor != "1"
	}) {
		u.remarks = append(u.remarks, fmt.Sprintf("its SCALE of %s is not applied; if it should be, %s", strings.TrimSpace(m[1]), unitsCure))
	}
	spelt, isOfLength := "", false
	if m := unitsField.FindStringSubmatch(comment); m != nil {
		// "time units: ms" and "unit: 12" speak of something else.
		spelt = strings.TrimSpace(m[3])
		isOfLength = m[2] != "" && text.Column{"", "length", "spatial", "space", "coordinate", "distance", "xyz"}.Matches(m[1]) || isNonMetric(spelt)
	} else if m := unitsSentence.FindStringSubmatch(comment); m != nil {
		spelt, isOfLength = m[1], isNonMetric(m[1])
	}
	switch scale, rest, ok := parseUnit(spelt); {
	case ok && hasOtherAxis(rest, scale):
		u.unknown, u.line = spelt, line
	case ok:
		if u.scale != 0 && u.scale != scale {
			u.remarks = append(u.remarks, fmt.Sprintf("it declares two units, and the later one, %s, is used; if that is wrong, %s", text.Quote(spelt), unitsCure))
		}
		u.scale, u.unknown = scale, ""
	case !isOfLength || spelt == "":
	case text.Column{"1dimensionless", "dimensionless", "none", "null"}.Matches(strings.TrimRight(spelt, ",}")):
		// navis writes these for a cell whose units it was never told.
		u.remarks = append(u.remarks, fmt.Sprintf("its units are %s, and count as µm; if that is wrong, %s", text.Quote(spelt), unitsCure))
	case u.scale == 0:
		u.unknown, u.line = spelt, line
	}
}

func isNonMetric(unit string) bool {
	return slices.ContainsFunc([]string{"voxel", "pixel", "px", "inch", "feet"}, func(word string) bool { return strings.Contains(strings.ToLower(unit), word) })
}

// hasOtherAxis reports whether what follows a unit goes on to a different one, as in "4 nm x 4 nm x 40 nm".
func hasOtherAxis(rest string, scale float64) bool {
	for {
		next, after, ok := parseUnit(strings.TrimLeft(rest, " x×*,"))
		if !ok || next != scale {
			return ok
		}
		rest = after
	}
}

// Few neurons in µm are outside these bounds, and most in nanometres, voxels or millimetres are.
const (
	leastExtent       = 1
	mostExtent        = 1e4
	mostNeuriteRadius = 10 // for the median
	mostSomaRadius    = 200
)

// doubtSize describes a size that is unlikely in micrometres, or returns "".
func doubtSize(points []point) string {
	low, high := points[0].at, points[0].at
	var widest float64
	var radii []float64
	for _, p := range points {
		for axis, x := range p.at {
			low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		}
		if widest = max(widest, p.radius); !p.soma {
			radii = append(radii, p.radius)
		}
	}
	slices.Sort(radii)
	extent := max(high[0]-low[0], high[1]-low[1], high[2]-low[2], 2*widest)
	suspects := "nanometres or voxels"
	switch {
	case extent < leastExtent:
		suspects = "millimetres or metres"
	case extent <= mostExtent && widest <= mostSomaRadius && (radii == nil || radii[(len(radii)-1)/2] <= mostNeuriteRadius):
		return ""
	}
	return fmt.Sprintf("read in µm, the cell spans %.6g and has radii up to %.6g, which suggests %s; %s", extent, widest, suspects, unitsCure)
}
