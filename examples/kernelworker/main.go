// Command kernelworker is a worker with a kernel of its own. Run it in place of tqs-worker, with the
// address to listen on and then any to join, and ask for it with tqs-coord's --kernel multiquadric.
package main

import (
	"log"
	"log/slog"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

func multiquadric(x, y []float64, length float64) float64 {
	return 1 / math.Hypot(1, floats.Distance(x, y, 2)/length)
}

func main() {
	config := worker.Config{Kernels: map[string]tqs.KernelFunc{"multiquadric": multiquadric}}
	if config.Logger = slog.Default(); len(os.Args) > 1 {
		config.Listen, config.Join = os.Args[1], os.Args[2:]
	}
	if _, err := worker.Start(config); err != nil {
		log.Fatal(err)
	}
	select {}
}
