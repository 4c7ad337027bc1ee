package transport

import (
	"cmp"
	"net"
	"net/netip"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/hostaddr"
)

// advertise returns the address that a server gives to others. What asked leaves out comes from the bound address.
func advertise(bound netip.AddrPort, asked string) (netip.AddrPort, error) {
	ip, port := bound.Addr().Unmap(), bound.Port()
	if ip.IsUnspecified() {
		ip = hostaddr.Best()
	}
	if asked == "" {
		return netip.AddrPortFrom(ip, port), nil
	}
	if err := CheckAddress(asked); err != nil {
		return netip.AddrPort{}, err
	}
	at, err := net.ResolveTCPAddr("tcp", asked) // gossip carries only numbers
	if err != nil {
		return netip.AddrPort{}, fault.Inputf("cannot advertise %s: %w; give --advertise an IP address, or a name that this machine knows", asked, err)
	}
	ip, port = cmp.Or(at.AddrPort().Addr().Unmap(), ip), cmp.Or(at.AddrPort().Port(), port)
	switch {
	case ip.IsUnspecified() || ip.IsMulticast():
		return netip.AddrPort{}, fault.Inputf("nobody can connect to %s; give --advertise the address at which others reach this worker", asked)
	case bound.Addr().IsLoopback() && !ip.IsLoopback():
		return netip.AddrPort{}, fault.Inputf("cannot advertise %s while listening only on loopback; add --listen :%d", asked, bound.Port())
	}
	return netip.AddrPortFrom(ip, port), nil
}
