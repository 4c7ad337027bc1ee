package transport

import (
	"context"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"io"
	"net"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// minSecret is a floor against guessing, which anyone who can connect may do offline.
	minSecret = 16
	// memberName is in every certificate: members prove that they know the secret, not who they are.
	memberName = "member.tqs.invalid"
	// noSecretReply is how a server without a secret answers a TLS handshake.
	noSecretReply = "plain"
)

// Secret holds the keys that a cluster's shared secret gives: one that encrypts gossip, and a certificate
// for mutual TLS 1.3. A nil Secret means neither authentication nor encryption.
type Secret struct {
	gossipKey []byte
	tls       *tls.Config // for both ends
}

// NewSecret derives the keys from a text of at least 16 bytes, which should be random.
func NewSecret(text string) (*Secret, error) {
	if len(text) < minSecret {
		return nil, fault.Inputf("the secret has %d bytes and needs at least %d; make one with 'openssl rand -hex 32'", len(text), minSecret)
	}
	const aes256 = 32
	keys, err := hkdf.Key(sha256.New, []byte(text), []byte("tqs-cluster"), "gossip key, authority seed", aes256+ed25519.SeedSize)
	if err != nil {
		return nil, err
	}
	config, err := mutualTLS(ed25519.NewKeyFromSeed(keys[aes256:]))
	if err != nil {
		return nil, err
	}
	return &Secret{gossipKey: keys[:aes256:aes256], tls: config}, nil
}

// String keeps the keys out of logs.
func (*Secret) String() string { return "(secret)" }

// mutualTLS trusts only the authority that has the key, and presents a fresh certificate signed by it.
func mutualTLS(authorityKey ed25519.PrivateKey) (*tls.Config, error) {
	// Valid at all times, so that a machine's clock does not matter.
	from, until := time.Unix(0, 0), time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "tqs-cluster authority"}, NotBefore: from, NotAfter: until,
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	authority, err := sign(template, template, authorityKey, authorityKey)
	if err != nil {
		return nil, err
	}
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	member, err := sign(&x509.Certificate{
		DNSNames: []string{memberName}, NotBefore: from, NotAfter: until,
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}, authority, key, authorityKey)
	if err != nil {
		return nil, err
	}
	trusted := x509.NewCertPool()
	trusted.AddCert(authority)
	return &tls.Config{
		MinVersion: tls.VersionTLS13, NextProtos: []string{"h2"}, SessionTicketsDisabled: true,
		Certificates: []tls.Certificate{{Certificate: [][]byte{member.Raw}, PrivateKey: key, Leaf: member}},
		ServerName:   memberName, RootCAs: trusted,
		ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: trusted,
	}, nil
}

func sign(template, issuer *x509.Certificate, key, issuerKey ed25519.PrivateKey) (*x509.Certificate, error) {
	der, err := x509.CreateCertificate(rand.Reader, template, issuer, key.Public(), issuerKey)
	if err != nil {
		return nil, err
	}
	return x509.ParseCertificate(der)
}

// handshake secures the client's end of a connection, or closes it.
func (s *Secret) handshake(ctx context.Context, conn net.Conn) (net.Conn, error) {
	if s == nil {
		return conn, nil
	}
	secured := tls.Client(conn, s.tls)
	err := secured.HandshakeContext(ctx)
	if err == nil {
		return secured, nil
	}
	_ = conn.Close()
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, errWrongSecret
	}
	if header, ok := errors.AsType[tls.RecordHeaderError](err); ok && string(header.RecordHeader[:]) == noSecretReply {
		return nil, errSecretUnused
	}
	return nil, err
}

// guard secures the server's end of every connection of a listener.
func (s *Secret) guard(listener net.Listener) net.Listener {
	if s == nil {
		return listener
	}
	return tls.NewListener(listener, s.tls)
}

// declineHandshake reads on until the client hangs up, since closing with bytes unread may discard the reply.
func declineHandshake(conn net.Conn) {
	_, _ = io.WriteString(conn, noSecretReply)
	_, _ = io.CopyN(io.Discard, conn, 1<<16)
	_ = conn.Close()
}
