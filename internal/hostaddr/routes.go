package hostaddr

import (
	"math"
	"strconv"
	"strings"
)

// routeTable gives the columns of one of Linux's tables of routes.
type routeTable struct{ name, mask, flags, metric, metricBase int }

var (
	ipv4Table = routeTable{name: 0, flags: 3, metric: 6, mask: 7, metricBase: 10}
	ipv6Table = routeTable{mask: 1, metric: 5, flags: 8, name: 9, metricBase: 16}
)

// defaultInterface returns the interface of the default route with the least metric, or nothing.
func (t routeTable) defaultInterface(text string) (name string) {
	const up, reject = 0x1, 0x200
	least := uint64(math.MaxUint64)
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		if len(fields) <= max(t.name, t.mask) || strings.Trim(fields[t.mask], "0") != "" {
			continue
		}
		flags, _ := strconv.ParseUint(fields[t.flags], 16, 64) // 0 is not up
		if metric, err := strconv.ParseUint(fields[t.metric], t.metricBase, 64); err == nil && flags&(up|reject) == up && metric < least {
			name, least = fields[t.name], metric
		}
	}
	return name
}
