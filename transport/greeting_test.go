package transport

import (
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/version"
)

func TestWhoMayJoin(t *testing.T) {
	on := func(machine string, members ...string) greeting {
		return greeting{Members: members, Machine: []string{machine}}
	}
	of := func(release, sources string) greeting {
		return greeting{Build: version.Build{Version: release, Sources: sources}}
	}
	for _, c := range []struct {
		ours, theirs greeting
		refusal      string
	}{
		{on("10.0.0.1", "127.0.0.1:1"), on("10.0.0.1", "[::1]:2"), ""},
		{on("10.0.0.1", "10.0.0.1:1"), on("10.0.0.2", "10.0.0.2:1"), ""},
		{on("10.0.0.1", "127.0.0.1:1"), on("10.0.0.1", "10.0.0.1:2"), ""},
		{on("10.0.0.1", "127.0.0.1:1"), on("10.0.0.2", "10.0.0.2:1"), "127.0.0.1:1 is on loopback"},
		{on("10.0.0.1", "127.0.0.1:1"), on("10.0.0.1", "10.0.0.1:2", "10.0.0.2:2"), "127.0.0.1:1 is on loopback"},
		{on("10.0.0.2", "10.0.0.2:1"), on("10.0.0.1", "10.0.0.1:1", "[::1]:2"), "[::1]:2 is on loopback"},
		{of("devel", "a"), of("v1.0.0", "a"), ""},
		{of("v1.0.0+dirty", "a"), of("v1.0.0", "a"), ""},
		{of("devel", "a"), of("devel", "b"), "devel (sources b) and this one devel (sources a)"},
		{of("v1.0.0", "a"), of("v1.0.1", "a"), "same release"},
	} {
		if err := checkJoin(c.ours, c.theirs); errors.Is(err, ErrRefused) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%v joining %v: got %v, want %q", c.ours, c.theirs, err, c.refusal)
		}
	}
}

func TestTheAdvertisedAddress(t *testing.T) {
	inside, loopback := netip.MustParseAddrPort("10.0.0.1:7946"), netip.MustParseAddrPort(DefaultAddress)
	for asked, want := range map[string]string{
		"": "10.0.0.1:7946", "10.9.9.9:80": "10.9.9.9:80", "10.9.9.9:0": "10.9.9.9:7946", ":80": "10.0.0.1:80", "[fd00::1]:80": "[fd00::1]:80",
	} {
		if got, err := advertise(inside, asked); err != nil || got.String() != want {
			t.Errorf("%q: got %v and %v, want %s", asked, got, err, want)
		}
	}
	for asked, mention := range map[string]string{"10.9.9.9": "HOST:PORT", "0.0.0.0:80": "nobody can connect", "10.9.9.9:80": "add --listen :7946"} {
		if _, err := advertise(loopback, asked); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), mention) {
			t.Errorf("%q: got %v, want it to mention %q", asked, err, mention)
		}
	}
}
