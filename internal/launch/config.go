package launch

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// DefaultWait allows for a launcher that starts many ranks, and for a shared folder that is slow to show a file.
const DefaultWait = 2 * time.Minute

// Config is what every rank needs in order to meet the others.
type Config struct {
	Rank Rank
	// Folder is shared by all ranks; the working folder if empty.
	Folder string
	// Interface names the network interface to use between machines, such as ib0. It may be empty.
	Interface string
	// Threads is the worker's cores; the rank's share of its machine if 0.
	Threads int
	// Memory limits the bytes of the rank's process; 0 means what the system allows.
	Memory int64
	// Wait bounds the meeting.
	Wait time.Duration
}

func (c Config) startWorker(secret *transport.Secret) (*worker.Worker, error) {
	listen, err := c.listenAddress()
	if err != nil {
		return nil, err
	}
	return worker.Start(worker.Config{
		Config:  transport.Config{Listen: listen, Secret: secret},
		Threads: cmp.Or(c.Threads, c.Rank.threads()),
		Memory:  c.Memory,
	})
}

// listenAddress stays on loopback when all ranks share a machine. Otherwise it
// takes the chosen interface, or the one that has the machine's name, or all.
func (c Config) listenAddress() (string, error) {
	if c.Rank.onNode >= c.Rank.Size {
		return "127.0.0.1:0", nil
	}
	if c.Interface != "" {
		var addresses []net.Addr
		if found, err := net.InterfaceByName(c.Interface); err == nil {
			addresses, _ = found.Addrs()
		}
		for _, a := range addresses {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil && !prefix.Addr().IsLinkLocalUnicast() {
				return netip.AddrPortFrom(prefix.Addr(), 0).String(), nil
			}
		}
		return "", fault.Inputf("there is no interface %s with an address; give --mpi-interface one that 'ip address' lists", c.Interface)
	}
	name, _ := os.Hostname()
	named, _ := net.LookupIP(name)
	for _, ip := range named {
		if ip.IsGlobalUnicast() {
			return net.JoinHostPort(ip.String(), "0"), nil
		}
	}
	return ":0", nil
}
