package coordinator

import (
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/version"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// pretend starts a server that only describes itself as a worker, and returns its address.
func pretend(t *testing.T, sources, arithmetic string) string {
	server := must(transport.Listen(transport.Config{Listen: "127.0.0.1:0"}))
	t.Cleanup(func() { _ = server.Close() })
	server.Serve(func(s *transport.Stream) error {
		err := wire.Send(s, wire.Status{Address: server.Address(), Version: version.String(), Sources: sources, Arithmetic: arithmetic})
		<-s.Context().Done()
		return err
	})
	return server.Address()
}

func TestOtherSourcesAreRefusedButListed(t *testing.T) {
	t.Parallel()
	config := Config{Join: []string{pretend(t, version.Own().Sources, ""), pretend(t, "other", "")}}
	if _, err := Connect(t.Context(), config); !errors.Is(err, transport.ErrRefused) || !strings.Contains(err.Error(), config.Join[1]) {
		t.Errorf("got %v", err)
	}
	if warnings := Warnings(must(Status(t.Context(), config))); len(warnings) != 1 || !strings.Contains(warnings[0], "(sources other)") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestAMixOfArithmeticIsWarnedOfOnce(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	config := Config{Logger: slog.New(slog.NewTextHandler(&log, nil))}
	for _, arithmetic := range []string{"fused", "plain", "fused", "plain"} {
		config.Join = append(config.Join, pretend(t, version.Own().Sources, arithmetic))
	}
	workers := connect(t, config).Workers()
	if len(workers) != 4 || len(Warnings(workers)) != 1 || strings.Count(log.String(), "round differently") != 1 {
		t.Errorf("%d workers, the warnings %q and the log %q", len(workers), Warnings(workers), log.String())
	}
}
