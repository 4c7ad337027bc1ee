package coordinator

import (
	"context"
	"errors"
	"net"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

func TestARefusalBehindADeadSeedIsReportedAtOnce(t *testing.T) {
	t.Parallel()
	dead := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = dead.Close() })
	go func() {
		for conn, err := dead.Accept(); err == nil; conn, err = dead.Accept() {
			_ = conn.Close()
		}
	}()
	w := must(worker.Start(worker.Config{Config: transport.Config{Listen: "127.0.0.1:0", Secret: must(transport.NewSecret("the workers' own secret"))}}))
	t.Cleanup(func() { _ = w.Close() })
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	_, err := Status(ctx, Config{Join: []string{dead.Addr().String(), w.Address()}, Wait: time.Hour})
	if !errors.Is(err, transport.ErrRefused) {
		t.Errorf("got %v, want a refusal", err)
	}
}
