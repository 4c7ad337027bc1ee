// Package hostaddr lists the addresses at which other machines may reach this one.
package hostaddr

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"slices"
)

// Address is an address of an interface that is up.
type Address struct {
	IP        netip.Addr
	Interface string
	// Default says that the default route of the address's family leaves by its interface. Only Linux tells.
	Default bool
}

// All returns the addresses, the likeliest to be reachable first and loopback last. It leaves out link-local ones.
func All() []Address {
	interfaces, _ := net.Interfaces() // with none, there is no address
	routes4, _ := os.ReadFile("/proc/net/route")
	routes6, _ := os.ReadFile("/proc/net/ipv6_route")
	default4, default6 := ipv4Table.defaultInterface(string(routes4)), ipv6Table.defaultInterface(string(routes6))
	var all []Address
	for _, i := range interfaces {
		// A bridge with nothing on it, such as an idle docker0, is up but not running.
		if live := net.FlagUp | net.FlagRunning; i.Flags&live != live {
			continue
		}
		addresses, _ := i.Addrs() // it may have gone meanwhile
		for _, a := range addresses {
			prefix, err := netip.ParsePrefix(a.String())
			if ip := prefix.Addr(); err == nil && (ip.IsGlobalUnicast() || ip.IsLoopback()) {
				all = append(all, Address{ip, i.Name, ip.Is4() && i.Name == default4 || ip.Is6() && i.Name == default6})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Address) int {
		return cmp.Or(first(!a.IP.IsLoopback(), !b.IP.IsLoopback()), first(a.Default, b.Default), first(a.IP.Is4(), b.IP.Is4()))
	})
	return all
}

// first sorts true before false.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

// Best returns the first of [All], or else loopback.
func Best() netip.Addr {
	if all := All(); len(all) > 0 {
		return all[0].IP
	}
	return netip.AddrFrom4([4]byte{127, 0, 0, 1})
}
