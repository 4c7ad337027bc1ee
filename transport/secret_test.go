package transport

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/memberlist"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func secretOf(word string) *Secret {
	if word == "" {
		return nil
	}
	return testkit.Must(NewSecret(strings.Repeat(word, minSecret)))
}

// logBook collects a server's log.
type logBook struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBook) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBook) has(text string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Contains(b.text.String(), text)
}

func (b *logBook) logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }

// exchange runs an empty stream.
func exchange(t *testing.T, server *Server, secret *Secret) error {
	s, err := newClient(t, nil, secret).Open(t.Context(), server.Address())
	if err != nil {
		return err
	}
	return s.Finish()
}

func TestTheSameSecretJoinsAndIsServed(t *testing.T) {
	t.Parallel()
	first := serveWith(t, Config{Secret: secretOf("a")}, idle)
	second := serveWith(t, Config{Secret: secretOf("a"), Join: []string{first.Address()}}, idle)
	testkit.Eventually(t, "they know each other", func() bool { return len(first.Members()) == 2 && len(second.Members()) == 2 })
	if err := exchange(t, first, secretOf("a")); err != nil {
		t.Error(err)
	}
}

func TestAnotherSecretNeitherJoinsNorIsServed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		server, caller string
		want           error
	}{{"a", "b", errWrongSecret}, {"a", "", errSecretNeeded}, {"", "a", errSecretUnused}} {
		var served atomic.Bool
		server := serveWith(t, Config{Secret: secretOf(c.server)}, func(*Stream) error { served.Store(true); return nil })
		err := exchange(t, server, secretOf(c.caller))
		if !errors.Is(err, c.want) || !errors.Is(err, ErrRefused) || !errors.Is(err, fault.ErrInput) || errors.Is(err, ErrUnreachable) {
			t.Errorf("%+v: got %v", c, err)
		}
		var log logBook
		joiner := serveWith(t, Config{Secret: secretOf(c.caller), Join: []string{server.Address()}, Logger: log.logger()}, idle)
		testkit.Eventually(t, "the log says why", func() bool { return log.has(c.want.Error()) })
		if _, err := joiner.gossip.list.Join([]string{server.Address()}); err == nil {
			t.Errorf("%+v: gossip without a greeting was let in", c)
		}
		if served.Load() || len(server.Members()) != 1 || len(joiner.Members()) != 1 {
			t.Errorf("%+v: it was let in", c)
		}
	}
}

func TestTheServerChecksItsClients(t *testing.T) {
	t.Parallel()
	var served atomic.Bool
	server := serveWith(t, Config{Secret: secretOf("a")}, func(*Stream) error { served.Store(true); return nil })
	foreign, anonymous := secretOf("a"), secretOf("a")
	foreign.tls.Certificates, anonymous.tls.Certificates = secretOf("b").tls.Certificates, nil
	for _, secret := range []*Secret{foreign, anonymous} {
		if err := exchange(t, server, secret); err == nil || served.Load() {
			t.Errorf("a client that trusts the server, with %d certificates of its own, got %v", len(secret.tls.Certificates), err)
		}
	}
}

func TestGossipIsEncrypted(t *testing.T) {
	t.Parallel()
	for word, readable := range map[string]bool{"": true, "a": false} {
		const news = "plain to see"
		server := serveWith(t, Config{Secret: secretOf(word)}, idle)
		receiver := testkit.Must(net.ListenPacket("udp", "127.0.0.1:0"))
		if err := server.gossip.list.SendToAddress(memberlist.Address{Addr: receiver.LocalAddr().String()}, []byte(news)); err != nil {
			t.Fatal(err)
		}
		packet := make([]byte, 1<<10)
		_, _, err := receiver.ReadFrom(packet)
		if err = errors.Join(err, receiver.Close()); err != nil || bytes.Contains(packet, []byte(news)) != readable {
			t.Errorf("secret %q: %v, sent %q", word, err, bytes.TrimRight(packet, "\x00"))
		}
	}
}

func TestAnotherProtocolDoesNotJoin(t *testing.T) {
	t.Parallel()
	var log logBook
	old := serveWith(t, Config{Protocol: 1}, idle)
	serveWith(t, Config{Protocol: 2, Join: []string{old.Address()}, Logger: log.logger()}, idle)
	testkit.Eventually(t, "the log says why", func() bool { return log.has("speaks protocol 1 and this one 2") })
	if len(old.Members()) != 1 {
		t.Error("it joined")
	}
}

func TestASecretIsLongAndNeverPrinted(t *testing.T) {
	if _, err := NewSecret("short"); !errors.Is(err, fault.ErrInput) {
		t.Errorf("a short secret gave %v", err)
	}
	if text := fmt.Sprintf("%+v", Config{Secret: secretOf("a")}); !strings.Contains(text, "Secret:(secret)") {
		t.Errorf("a config prints as %s", text)
	}
}

func TestHealthNeedsNoSecret(t *testing.T) {
	t.Parallel()
	for _, word := range []string{"", "a"} {
		server := serveWith(t, Config{Secret: secretOf(word)}, idle)
		serving := CheckHealth(t.Context(), server.Address())
		server.health.Shutdown()
		if leaving := CheckHealth(t.Context(), server.Address()); serving != nil || leaving == nil {
			t.Errorf("secret %q: %v while serving, and %v while leaving", word, serving, leaving)
		}
	}
}
