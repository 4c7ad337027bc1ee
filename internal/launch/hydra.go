package launch

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// hydraJob tells apart the jobs of MPICH's mpiexec, which sets no variable that does. The proxy that starts a machine's ranks
// has mpiexec's own address among its arguments, and may be some wrappers up. Where it is out of sight, as from a
// container, the ranks' command line stands in.
func hydraJob() string {
	parentOf := regexp.MustCompile(`(?m)^PPid:\s*(\d+)`)
	for pid := fmt.Sprint(os.Getppid()); ; {
		line, _ := os.ReadFile("/proc/" + pid + "/cmdline") // empty if it cannot be read
		args := strings.Split(string(line), "\x00")
		if i := slices.Index(args, "--control-port"); i > 0 && i+1 < len(args) && strings.Contains(args[0], "hydra_pmi_proxy") {
			return args[i+1]
		}
		status, _ := os.ReadFile("/proc/" + pid + "/status")
		parent := parentOf.FindSubmatch(status)
		if parent == nil {
			return fmt.Sprintf("%q", os.Args[1:])
		}
		pid = string(parent[1])
	}
}
