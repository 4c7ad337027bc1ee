package coordinator

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

func TestOnlyTheRightSecretStartsAJob(t *testing.T) {
	t.Parallel()
	right, wrong := must(transport.NewSecret("the workers' own secret")), must(transport.NewSecret("somebody else's secret"))
	var join []string
	for range 2 {
		w := must(worker.Start(worker.Config{Config: transport.Config{Listen: "127.0.0.1:0", Join: join, Secret: right}}))
		t.Cleanup(func() { _ = w.Close() })
		join = []string{w.Address()}
	}
	for mention, secret := range map[string]*transport.Secret{"wrong secret": wrong, "needs the cluster's secret": nil} {
		_, err := Connect(t.Context(), Config{Join: join, Secret: secret, Wait: time.Hour})
		if !errors.Is(err, transport.ErrRefused) || !strings.Contains(err.Error(), mention) {
			t.Errorf("got %v, want %q", err, mention)
		}
	}
	cluster := connect(t, Config{Join: join, Workers: 2, Secret: right, Wait: time.Minute})
	must(must(tqs.FromDense(t.Context(), testkit.Cauchy(200, 200), nil, cluster.Place())).Factor(t.Context()))
}

func TestAnotherProtocolIsRefused(t *testing.T) {
	t.Parallel()
	workers, _ := startWorkers(t, 1)
	client := transport.NewClient(nil, nil)
	defer client.Close() //nolint:errcheck // the test is over
	s := must(client.Open(t.Context(), workers[0].Address()))
	err := errors.Join(transport.Write(s, &wire.Hello{Protocol: wire.Protocol + 1, Kind: wire.KindStatus}), s.Finish())
	if !errors.Is(err, transport.ErrRefused) || !strings.Contains(err.Error(), "speaks protocol") {
		t.Errorf("got %v", err)
	}
}
