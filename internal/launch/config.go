package launch

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/hostaddr"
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
	// Memory limits the bytes of the rank's process; its share of the machine if 0.
	Memory int64
	// Wait bounds the meeting.
	Wait time.Duration
}

// MemoryLimit returns the bytes that the rank's process may use.
func (c Config) MemoryLimit() int64 { return cmp.Or(c.Memory, int64(budget.Share(c.Rank.onNode))) }

// dataFolder is the working folder. A rank that may not read that has none, and is sent its input.
func dataFolder() string {
	folder, err := os.Open(".")
	if err != nil {
		return ""
	}
	_ = folder.Close()
	return "."
}

func (c Config) startWorker(secret *transport.Secret) (*worker.Worker, error) {
	listen, err := c.listenAddress()
	if err != nil {
		return nil, err
	}
	return worker.Start(worker.Config{
		Config:  transport.Config{Listen: listen, Secret: secret},
		Threads: cmp.Or(c.Threads, c.Rank.threads()),
		Memory:  c.MemoryLimit(),
		Data:    dataFolder(),
	})
}

// listenAddress stays on loopback when all ranks share a machine. Otherwise it takes an interface that is up:
// the chosen one, or the default route's, or the one that has the machine's name, or the first.
func (c Config) listenAddress() (string, error) {
	if c.Rank.onNode >= c.Rank.Size {
		return "127.0.0.1:0", nil
	}
	addresses := slices.DeleteFunc(hostaddr.All(), func(a hostaddr.Address) bool { return c.Interface != "" && a.Interface != c.Interface })
	if len(addresses) == 0 {
		return "", fault.Inputf("no interface%s is up and has an address; give --mpi-interface one that 'ip address show up' lists",
			strings.TrimRight(" "+c.Interface, " "))
	}
	chosen := addresses[0]
	if !chosen.Default && len(addresses) > 1 {
		name, _ := os.Hostname()
		named, _ := net.LookupHost(name) // with none, the first stands
		if i := slices.IndexFunc(addresses, func(a hostaddr.Address) bool { return !a.IP.IsLoopback() && slices.Contains(named, a.IP.String()) }); i >= 0 {
			chosen = addresses[i]
		}
	}
	return netip.AddrPortFrom(chosen.IP, 0).String(), nil
}
