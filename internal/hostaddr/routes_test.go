package hostaddr

import (
	"strings"
	"testing"
)

func TestTheDefaultRouteWithTheLeastMetricCounts(t *testing.T) {
	const routes4 = `Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT
docker0 000011AC 00000000 0001 0 0 0 0000FFFF 0 0 0
tun0 00000000 00000000 0001 0 0 0 00000080 0 0 0
wlan0 00000000 0100000A 0003 0 0 600 00000000 0 0 0
eth0 00000000 0101000A 0003 0 0 100 00000000 0 0 0
`
	routes6 := strings.ReplaceAll("@ 00 @ 00 @ 00000000 00000001 00000000 00200200 lo\n@ 00 @ 00 @ 00000400 00000001 00000000 00000003 ib0\n", "@", strings.Repeat("0", 32))
	for want, got := range map[string]string{
		"eth0": ipv4Table.defaultInterface(routes4), "ib0": ipv6Table.defaultInterface(routes6), "": ipv4Table.defaultInterface("cut short"),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
